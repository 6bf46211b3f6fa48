"""Values that a model allows, but that are probably not what was meant."""

from collections.abc import Collection, Iterator, Mapping
from functools import cache

from ..models._origins import model_of, name_of
from ..models.car.gearbox import AUTOMATIC
from ..models.contract import AnyModel
from ..models.differentials.kinds import KINDS
from ..models.hypoid.units import ZERO_CELSIUS
from ..models.variables import Variable, variables_of

_SWITCHES = {kind.key: ("differential", kind.key) for kind in KINDS} | {
    "constant_efficiency": ("loss_model", "constant"),
    "loss_map": ("loss_model", "map"),
    "custom_oil": ("oil", "custom"),
    "front_share": ("primary_axle", "none"),
    "front_tyre": ("own_front_tyre", "true"),
    "rear_tyre": ("own_rear_tyre", "true"),
}
"""Parameters that act only while a choice beside them has a certain item."""
_AIR, _OIL = "ambient_temperature", "initial_oil_temperature"
_WEAR = "hypoid.initial_wear"
_FAR_PAST_THE_LIMIT = 2.0
_SAME_TEMPERATURE = 5.0
"""In kelvins. A start that is off by less hardly shows in a cycle's loss."""


@cache
def _parameters(model: AnyModel | str) -> dict[str, Variable]:
    return {variable.name: variable for variable in variables_of(model_of(model).parameters)}


@cache
def _oil_starts(model: AnyModel | str) -> list[Variable]:
    return [variable for name, variable in _parameters(model).items() if name.endswith(_OIL)]


def switched(
    model: AnyModel | str, values: Mapping[str, float], prefix: str = "", preset: Collection[str] = ()
) -> Iterator[tuple[str, bool]]:
    """For each group of parameters that is set and has a switch: what it needs, and whether it has that.

    `preset` are keys, in lower case, whose values the user did not give.
    """
    names = (name.removesuffix("[1]") for name in values if not name.endswith("_count"))
    for parts in (name.split(".") for name in names if "[" not in name and name.lower() not in preset):
        for i, (choice, item) in ((i, _SWITCHES[part]) for i, part in enumerate(parts) if part in _SWITCHES):
            switch, group = ".".join([*parts[:i], choice]), ".".join(parts[: i + 1])
            if variable := _parameters(model).get(switch):
                number, items = int(values.get(switch, variable.spec.default)), variable.spec.choices
                acts = items[number - 1] == item if items else bool(number)
                yield f"{prefix}{group} changes nothing until {prefix}{switch} is {item}", acts


def oil_unlike_air(model: AnyModel | str, values: Mapping[str, float], prefix: str = "") -> Iterator[str]:
    """Oil whose start is left at its default, in air that is set to another temperature."""
    for oil in _oil_starts(model):
        air = values.get(_AIR, oil.spec.default)
        if oil.name not in values and abs(air - oil.spec.default) > _SAME_TEMPERATURE:
            air_shown, oil_shown = (f"{kelvins - ZERO_CELSIUS:.3g}" for kelvins in (air, oil.spec.default))
            yield (
                f"{prefix}{_AIR} is {air_shown} °C, but the oil starts at {oil_shown} °C: "
                f'set {prefix}{oil.name}, to "{air_shown} degC" if the car has stood in that air'
            )


def _mismatches(model: AnyModel | str, values: Mapping[str, float], prefix: str = "") -> Iterator[str]:
    """Parameters that were changed without the others that must go with them."""
    if name_of(model) == "Powertrain":
        yield from _of_an_engine(values, prefix)
    for wear in (name for name, value in values.items() if name.endswith(_WEAR) and value):
        axle = wear.removesuffix(_WEAR)
        if values.get(f"{axle}lash") and not values.get(f"{axle}lash_from_wear"):
            yield f"{prefix}{wear} adds no lash until {prefix}{axle}lash_from_wear is true"


def _of_an_engine(values: Mapping[str, float], prefix: str) -> Iterator[str]:
    def value(name: str) -> float:
        return values.get(name, _parameters("Powertrain")[name].spec.default)

    def column(name: str, axis: str) -> list[float]:
        return [value(f"{name}[{i + 1}]") for i in range(int(value(f"{axis}_count")))]

    limit, upshift = value("rev_limit"), max(column("upshift.speed", "upshift.pedal"))
    shifts = value("gears.gear_count") and value("gear_control") == AUTOMATIC and not values.get("gear")
    if shifts and upshift >= limit:
        yield (
            f"{prefix}upshift.speed reaches {upshift:.4g} rad/s, but rev_limit is {limit:.4g}, "
            "so at that pedal the gearbox never shifts up: lower upshift and downshift"
        )
    speeds = column("torque_curve.speed", "torque_curve.speed")
    if len(speeds) > 1 and speeds[1] > _FAR_PAST_THE_LIMIT * limit:
        yield (
            f"{prefix}torque_curve.speed lies far past rev_limit, {limit:.4g} rad/s: "
            f'a bare number is in rad/s, so write "{speeds[1]:g} rpm" if that is meant'
        )
