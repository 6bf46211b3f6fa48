"""The package's components. Each is a model of the catalogue whose speed inputs become flanges."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields

from ...models.contract import AnyModel, Port
from ...models.driveline._all_wheel_drive import ALL_WHEEL_DRIVE
from ...models.driveline._axle import AXLE
from ...models.hypoid.gear_set import Diagnostics, Hypoid
from ...models.hypoid.heat import Housing
from ...models.hypoid.parameters import CONSTANT
from ...models.ringing import Alarm
from ...models.variables import variables_of
from ..interface import Entry, interface_of

INPUT_PORT = "input"
INPUT_SHAFT = {"input_stiffness": 5000.0, "input_damping": 15.0}
"""The FMUs start with no input shaft. This one is stable from 0.01 kg·m² at its flange."""


@dataclass(frozen=True)
class Component:
    name: str
    description: str
    model: AnyModel
    input_flange: str
    held: Mapping[str, float] = field(default_factory=dict)
    """Parameters that it does not offer, and their values."""
    hidden: frozenset[str] = frozenset()
    """Outputs that it does not offer."""
    unwrapped: str = ""
    """A record whose remaining parameters stand without its prefix."""

    @property
    def flanges(self) -> dict[str, Port]:
        inputs = {entry.variable.name for entry in interface_of(self.model).inputs}
        ports = (port for port in self.model.ports if port.speed in inputs)
        return {self.input_flange if port.name == INPUT_PORT else flat(port.name): port for port in ports}

    @property
    def drive_port(self) -> Port:
        """The one that takes a torque, on the gear to which the input shaft leads."""
        return next(port for port in self.model.ports if port not in self.flanges.values())

    @property
    def angles(self) -> list[str]:
        """The input's flange, the wheels', and the support if there is one."""
        wheels = (name for name in self.flanges if name != self.input_flange)
        return [self.input_flange, *wheels, *["support"] * bool(self.housing_torques)]

    @property
    def ringing_flanges(self) -> list[str]:
        """In the order in which the output `ringing_port` counts them."""
        parts = (each.metadata.get("part", object) for each in fields(self.model.outputs))
        alarm = next(part for part in parts if issubclass(part, Alarm))
        names = {port.name: name for name, port in self.flanges.items()}
        return [names[port] for port in alarm.PORTS]

    @property
    def signals(self) -> list[Entry]:
        """The inputs that no flange gives."""
        speeds = {port.speed for port in self.flanges.values()}
        return [entry for entry in interface_of(self.model).inputs if entry.variable.name not in speeds]

    @property
    def outputs(self) -> list[Entry]:
        return [entry for entry in interface_of(self.model).outputs if entry.variable.name not in self.hidden]

    @property
    def housing_torques(self) -> list[Entry]:
        return [entry for entry in self.outputs if entry.variable.name.endswith("housing_torque")]


def flat(name: str) -> str:
    """An input's or an output's name in Modelica, where `front` is the record of the front's parameters."""
    return name.replace(".", "_")


def _differential() -> Component:
    """`Axle` with a final drive that changes nothing. The oil and the housing stay, to take the heat."""
    kept = {"initial_oil_temperature", *(variable.name for variable in variables_of(Housing))}
    hypoid = {each.name: each.spec.default for each in variables_of(Hypoid) if each.name not in kept}
    hypoid |= {"ratio": 1.0, "pinion_inertia": 0.0, "loss_model": CONSTANT, "constant_efficiency": 1.0}
    of_gears = {each.name for each in variables_of(Diagnostics) if each.spec.unit not in ("K", "J")}
    return Component(
        "Differential",
        "Any differential between three elastic shafts, with no final drive",
        AXLE,
        "drive",
        held={f"hypoid.{name}": value for name, value in hypoid.items()} | {"lash_from_wear": False},
        hidden=frozenset(
            {*of_gears, "pinion_speed", "mesh_torque", "mesh_stuck", "hypoid_energy", "housing_torque"}
        ),
        unwrapped="hypoid",
    )


COMPONENTS = (
    Component("Axle", "Hypoid final drive, any differential and elastic half-shafts", AXLE, "propeller"),
    Component(
        "AllWheelDrive",
        "Any centre differential, propeller shafts and two axles",
        ALL_WHEEL_DRIVE,
        "propeller",
    ),
    _differential(),
)
