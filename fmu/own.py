"""A model of the catalogue under another name, and with other start values.

This module also runs inside the Python flavour.
"""

from dataclasses import replace
from functools import lru_cache

from ..models.catalogue import MODELS
from ..models.contract import AnyModel


@lru_cache(maxsize=64)
def own_model(origin: str, name: str, values: tuple[tuple[str, float], ...]) -> AnyModel:
    """The same arguments give the same object, so that what is worked out for a model is worked out once."""
    if name == origin and not values:
        return MODELS[origin]
    return replace(MODELS[origin], name=name, start_values=dict(values))


def origin_of(model: AnyModel) -> AnyModel | None:
    """The catalogue's model that has the same declarations and equations, if there is one."""

    def is_same(other: AnyModel) -> bool:
        return vars(model) | {"name": other.name, "start_values": other.start_values} == vars(other)

    return next(filter(is_same, MODELS.values()), None)
