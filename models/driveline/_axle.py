"""`Axle`: hypoid, differential and two elastic half-shafts, as a network under the axle's own variables."""

from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Any

from .._network.network import Member, Network, Parts, Records, Report, State
from .._network.parts import differential, drive, wheel
from .._network.parts.final_drive import FINAL_DRIVE
from .._network.ports import settling, shaft_port
from .._watching import ShaftPort, Softening, watched
from ..contract import Model, Port, Step
from ..ops import Real, select
from .axle_variables import Assembly, Inputs, Observed, Outputs, Parameters, WheelSide

SIDES = ("left", "right")


class InputShaft(wheel.Wheel):
    """From the host to the first gear. Unlike a wheel it does not tell the speed at which that starts."""

    def host_speed(self, inputs: wheel.Inputs) -> None:
        return None


def input_members(shaft: str) -> dict[str, Member]:
    """The host drives this shaft with a torque, or through an elastic shaft with a speed."""
    return {"drive": Member(drive.DRIVE, (shaft,)), "input": Member(wheel.WHEEL, (shaft,))}


def input_parameters(stiffness: Real, damping: Real, host_inertia: Real) -> dict[str, Any]:
    return {"drive": drive.Drive(), "input": InputShaft(stiffness, damping, host_inertia=host_inertia)}


def input_records(torque: Real, inertia: Real, speed: Real) -> dict[str, Any]:
    return {"drive": drive.Inputs(torque, inertia), "input": wheel.Inputs(speed)}


def drive_work(torque: Real, inertia: Real, acceleration: Real, speed: Real, h: Real) -> Real:
    return h * (torque - inertia * acceleration) * speed


@dataclass(frozen=True)
class AxleParts:
    """One axle in a network. The names of its parts and shafts start with the prefix."""

    prefix: str = ""

    def _named(self, hypoid: Any, cross: Any, left: Any, right: Any) -> dict[str, Any]:
        p = self.prefix
        return {f"{p}hypoid": hypoid, f"{p}cross": cross, f"{p}left": left, f"{p}right": right}

    def members(self) -> dict[str, Member]:
        pinion, case, left, right = (self.prefix + shaft for shaft in ("pinion", "case", *SIDES))
        return self._named(
            Member(FINAL_DRIVE, (pinion, case)),
            Member(differential.DIFFERENTIAL, (case, left, right)),
            Member(wheel.WHEEL, (left,)),
            Member(wheel.WHEEL, (right,)),
        )

    def parameters(self, a: Assembly) -> dict[str, Any]:
        def half_shaft(stiffness: Real, damping: Real) -> wheel.Wheel:
            stiffness = select(stiffness > 0.0, stiffness, a.shaft_stiffness)
            damping = select(damping > 0.0, damping, a.shaft_damping)
            return wheel.Wheel(stiffness, damping, a.lash, a.lash_from_wear, a.host_wheel_inertia)

        return self._named(
            a.hypoid,
            differential.Parameters(
                a.case_inertia, a.left_inertia, a.right_inertia, 0.5, a.kinds, a.faces, a.vectoring
            ),
            half_shaft(a.left_shaft_stiffness, a.left_shaft_damping),
            half_shaft(a.right_shaft_stiffness, a.right_shaft_damping),
        )

    def inputs(self, given: WheelSide) -> dict[str, Any]:
        cross = differential.Inputs(given.clutch_torque, given.vectoring_torque)
        return self._named(
            None, cross, wheel.Inputs(given.left_wheel_speed), wheel.Inputs(given.right_wheel_speed)
        )

    def observed(self, outputs: Records) -> Observed:
        hypoid, cross, left, right = (outputs[self.prefix + name] for name in ("hypoid", "cross", *SIDES))
        heat_stored = hypoid.diagnostics.heat_stored + cross.heat_stored
        return Observed(
            pinion_speed=hypoid.pinion_speed,
            case_speed=cross.case_speed,
            left_speed=cross.first_speed,
            right_speed=cross.second_speed,
            lock_coefficient=cross.lock_coefficient,
            bias_ratio=cross.bias_ratio,
            stored_energy=hypoid.stored_energy
            + cross.stored_energy
            + (left.stored_energy + right.stored_energy),
            diagnostics=replace(hypoid.diagnostics, heat_stored=heat_stored),
            stuck=cross.stuck,
            mesh_stuck=hypoid.stuck,
            left_torque=left.torque,
            right_torque=right.torque,
            housing_torque=0.0 - cross.case_torque,
            mesh_torque=hypoid.mesh_torque,
            friction_torque=cross.friction_torque,
            case_acceleration=cross.case_acceleration,
            power_loss=hypoid.power_loss + cross.power_loss,
            left_work=left.work,
            right_work=right.work,
            hypoid_energy=hypoid.hypoid_energy,
            friction_energy=cross.friction_energy,
            damping_energy=left.damping_energy + right.damping_energy,
            faces=cross.faces,
            total_lash=left.total_lash,
            left_lash_position=left.lash_position,
            right_lash_position=right.lash_position,
            vectored_torque=cross.vectored_torque,
            vectoring_energy=cross.vectoring_energy,
        )

    def shaft_ports(self, record: str) -> list[ShaftPort[Parts, State]]:
        """`record` is the field of the model's inputs that holds this axle's."""
        return [shaft_port(self.prefix + side, attrgetter(f"{record}.{side}_wheel_speed")) for side in SIDES]


def wheel_ports(prefix: str = "") -> tuple[Port, ...]:
    return tuple(
        Port(side, f"{side}_torque", f"{side}_wheel_speed", f"{side}_work", inward=False)
        for side in (f"{prefix}left", f"{prefix}right")
    )


INPUT_PORT = Port("input", "input_torque", "input_speed", "input_work", inward=True)
INPUT_WATCH = [shaft_port("input", attrgetter("input_speed"))]
_AXLE = AxleParts()
_NETWORK = Network(input_members("pinion") | _AXLE.members())


def _derive(p: Parameters) -> Parts:
    driven = input_parameters(p.input_stiffness, p.input_damping, p.host_input_inertia)
    return _NETWORK.derive(driven | _AXLE.parameters(p.assembly))


def _records(inputs: Inputs) -> Records:
    return input_records(inputs.drive_torque, inputs.drive_inertia, inputs.input_speed) | _AXLE.inputs(
        inputs.wheels
    )


def _outputs(inputs: Inputs, report: Report) -> Outputs:
    axle, shaft = _AXLE.observed(report.outputs), report.outputs["input"]
    axle.stored_energy += shaft.stored_energy
    axle.damping_energy += shaft.damping_energy
    acceleration = report.solution.accelerations["pinion"]
    return Outputs(
        axle=axle,
        input_torque=0.0 - shaft.torque,
        drive_work=drive_work(
            inputs.drive_torque, inputs.drive_inertia, acceleration, axle.pinion_speed, report.h
        ),
        input_work=0.0 - shaft.work,
        settling=settling(report),
    )


def _start(parts: Parts, inputs: Inputs, time: Real) -> tuple[State, Outputs]:
    state, report = _NETWORK.start(parts, _records(inputs), inputs.ambient_temperature)
    return state, _outputs(Inputs(), report)


def _advance(parts: Parts, state: State, inputs: Inputs, step: Step) -> tuple[State, Outputs]:
    state, report = _NETWORK.advance(parts, state, _records(inputs), inputs.ambient_temperature, step.size)
    return state, _outputs(inputs, report)


AXLE = watched(
    Model(
        name="Axle",
        description="Hypoid, any differential and elastic half-shafts: wheel speeds in, wheel torques out",
        parameters=Parameters,
        inputs=Inputs,
        outputs=Outputs,
        derive=_derive,
        start=_start,
        advance=_advance,
        ports=(
            Port("drive", "drive_torque", "pinion_speed", "drive_work", inward=True, inertia="drive_inertia"),
            INPUT_PORT,
            *wheel_ports(),
        ),
    ),
    Softening([_AXLE.shaft_ports("wheels"), INPUT_WATCH]),
)
