"""Values that a model allows, but that are probably not what was meant."""

from collections.abc import Collection, Iterator, Mapping
from functools import cache

from ..models.catalogue import MODELS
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
_SAME_TEMPERATURE = 5.0
"""In kelvins. A start that is off by less hardly shows in a cycle's loss."""


@cache
def _parameters(model: str) -> dict[str, Variable]:
    return {variable.name: variable for variable in variables_of(MODELS[model].parameters)}


@cache
def _oil_starts(model: str) -> list[Variable]:
    return [variable for name, variable in _parameters(model).items() if name.endswith(_OIL)]


def switched(
    model: str, values: Mapping[str, float], prefix: str = "", preset: Collection[str] = ()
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


def oil_unlike_air(model: str, values: Mapping[str, float], prefix: str = "") -> Iterator[str]:
    """Oil whose start is left at its default, in air that is set to another temperature."""
    for oil in _oil_starts(model):
        air = values.get(_AIR, oil.spec.default)
        if oil.name not in values and abs(air - oil.spec.default) > _SAME_TEMPERATURE:
            air_shown, oil_shown = (f"{kelvins - ZERO_CELSIUS:.3g}" for kelvins in (air, oil.spec.default))
            yield (
                f"{prefix}{_AIR} is {air_shown} °C, but the oil starts at {oil_shown} °C: "
                f'set {prefix}{oil.name}, to "{air_shown} degC" if the car has stood in that air'
            )
