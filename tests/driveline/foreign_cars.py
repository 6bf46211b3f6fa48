"""Cars that own their wheels and share no code with ours, each behind a master with a fixed step."""

import random
from dataclasses import dataclass, field
from math import atan, sin, tanh

from support import Fmu

RADIUS, LOAD, MASS = 0.31, 3500.0, 1400.0
ROADS = {"split": (0.12, 0.9), "dry": (1.0, 1.0), "snow": (0.3, 0.3)}
INNER_STEP = 5e-4


def smooth_tyre(state, i, slip_speed, speed, friction, h):
    """A force that follows the slip speed at once."""
    return friction * LOAD * tanh(slip_speed / friction)


def springy_tyre(state, i, slip_speed, speed, friction, h):
    """A slip that builds up over 0.3 m, on a curve that falls after its peak."""
    state[i] = (state[i] + h * slip_speed / 0.3) / (1 + h * max(abs(speed), 1.0) / 0.3)
    state[i] = max(-3.0, min(3.0, state[i]))
    return friction * LOAD * sin(1.4 * atan(10 / friction * (state[i] + 0.004 * slip_speed)))


@dataclass
class Car:
    inertia: float = 1.2
    parallel: bool = True
    road: str = "split"
    tyre: object = smooth_tyre
    model: str = "Axle"
    kind: int = 2
    torque: float = 200.0
    engine: float = 2.3
    engine_in_host: bool = False
    brake_pulses: float = 0.0
    noise: float = 0.0
    values: dict = field(default_factory=dict)

    def drive(self, step, duration=4.0):
        """The final speed, the highest torque at a wheel, and the FMU's warnings."""
        axles = ("",) if self.model == "Axle" else ("front.", "rear.")
        sides = [axle + side for axle in axles for side in ("left", "right")]
        shaft = "pinion_speed" if self.model == "Axle" else "centre.case_speed"
        frictions, noise = ROADS[self.road] * len(axles), random.Random(1)
        speed, wheels, tyres, peak = 2.0, [2.0 / RADIUS] * len(sides), [0.0] * len(sides), 0.0
        engine = 3.7 * wheels[0]
        start = {f"{axle}differential": self.kind for axle in axles}
        start |= {f"{side}_wheel_speed": wheels[0] for side in sides}
        if self.engine_in_host:
            start |= {"input_stiffness": 5000, "input_damping": 15, "input_speed": engine}
        else:
            start |= {"drive_inertia": self.engine}
        count = round(step / INNER_STEP)
        h = step / count
        with Fmu(self.model, start | self.values) as fmu:
            ports = [f"{side}_torque" for side in sides] + ["input_torque"] * self.engine_in_host
            torques = [0.0] * len(ports)
            for n in range(round(duration / step)):
                pedal = self.torque * min(1.0, (n + 0.5) * step / 0.3)
                fmu.set({"input_speed": engine} if self.engine_in_host else {"drive_torque": pedal})
                for side, wheel in zip(sides, wheels, strict=True):
                    fmu.set({f"{side}_wheel_speed": wheel + noise.gauss(0, self.noise)})
                fmu.step(step)
                applied, torques = torques, [fmu[port] for port in ports]
                applied = applied if self.parallel else torques
                peak = max(peak, *map(abs, applied[: len(sides)]))
                for k in range(count):
                    braking = self.brake_pulses * ((n * step + k * h) % 0.12 < 0.05)
                    pull = 0.0
                    for i, friction in enumerate(frictions):
                        force = self.tyre(tyres, i, wheels[i] * RADIUS - speed, speed, friction, h)
                        brake = braking * tanh(wheels[i]) * (i == 0)
                        wheels[i] += h * (applied[i] - force * RADIUS - brake) / self.inertia
                        pull += force
                    speed += h * pull / MASS
                    engine += h * (pedal - applied[-1]) / self.engine
            assert abs(fmu[shaft]) < 1e4
            return speed, peak, [line for line in fmu.warnings if "rings" in line], fmu["safe_step"]


def behind_a_differential(
    step, parallel, tyre=springy_tyre, inertia=1.2, road="split", torque=700.0, kind="Torsen"
):
    """The same car with its wheels in a plain differential: the final speed, and the warnings."""
    speed, tyres, loads, count = 2.0, [0.0, 0.0], [0.0, 0.0], round(step / INNER_STEP)
    start = {"drive_inertia": 30, "left_inertia": inertia, "right_inertia": inertia}
    with Fmu(kind, start | {"initial_left_speed": 2 / RADIUS, "initial_right_speed": 2 / RADIUS}) as fmu:
        for n in range(round(4 / step)):
            wheels = fmu["left_speed"], fmu["right_speed"]
            fmu.set({"drive_torque": torque * min(1.0, (n + 0.5) * step / 0.3)})
            fmu.set({"left_load_torque": loads[0], "right_load_torque": loads[1]})
            fmu.step(step)
            wheels, loads = wheels if parallel else (fmu["left_speed"], fmu["right_speed"]), [0.0, 0.0]
            for _ in range(count):
                for i, friction in enumerate(ROADS[road]):
                    force = tyre(tyres, i, wheels[i] * RADIUS - speed, speed, friction, step / count)
                    loads[i] += force * RADIUS / count
                    speed += step / count * force / MASS
        return speed, fmu.warnings
