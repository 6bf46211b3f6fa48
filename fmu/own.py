"""A model of the catalogue or of a driveline file, under another name and with other start values.

This module also runs inside the Python flavour.
"""

from dataclasses import replace
from functools import lru_cache

from ..models._origins import NAMED, model_of
from ..models._structure import Structure
from ..models.contract import AnyModel


@lru_cache(maxsize=64)
def own_model(
    origin: AnyModel | str | Structure, name: str, values: tuple[tuple[str, float], ...]
) -> AnyModel:
    """The same arguments give the same object, so that what is worked out for a model is worked out once."""
    model = model_of(origin)
    return (
        model if name == model.name and not values else replace(model, name=name, start_values=dict(values))
    )


def origin_of(model: AnyModel) -> AnyModel | None:
    """The catalogue's or a structure's model with the same declarations and equations, if there is one."""

    def is_same(other: AnyModel) -> bool:
        own = {key: getattr(other, key) for key in ("name", "description", "start_values")}
        return vars(model) | own == vars(other)

    return next(filter(is_same, [model_of(model.structure)] if model.structure else NAMED.values()), None)
