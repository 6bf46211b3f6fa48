"""A model from what it comes from: a name in the catalogue, or a driveline's structure."""

from collections import ChainMap
from dataclasses import replace
from functools import cache
from hashlib import sha256

from ._network.layout import Placed
from ._network.model import driveline_model
from ._structure import Structure
from .car._dynamometer import DYNAMOMETER
from .catalogue import MODELS
from .contract import AnyModel

NAMED = ChainMap(MODELS, {DYNAMOMETER.name: DYNAMOMETER})
"""The catalogue, and the models that only our own commands use."""


def model_of(origin: AnyModel | str | Structure) -> AnyModel:
    """One origin always gives one object, so that what is worked out for a model is worked out once."""
    if isinstance(origin, str):
        return MODELS.get(origin) or NAMED[origin]  # a ChainMap is slow
    return _driveline(origin) if isinstance(origin, tuple) else origin


@cache
def _driveline(structure: Structure) -> AnyModel:
    """It is named by a digest, which keeps it apart from other drivelines in the cache and in an export."""
    name = f"Driveline_{sha256(repr(structure).encode()).hexdigest()[:16]}"
    return replace(driveline_model(tuple(Placed(*part) for part in structure), name), structure=structure)


def name_of(model: AnyModel | str) -> str:
    """For a message, in which a digest would tell the reader nothing."""
    if isinstance(model, str):
        return model
    return "the driveline" if model.structure else model.name
