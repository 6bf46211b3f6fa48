"""A model from what names it. Whatever takes a model's name takes the model itself too."""

from .catalogue import MODELS
from .contract import AnyModel


def model_of(model: AnyModel | str) -> AnyModel:
    return MODELS[model] if isinstance(model, str) else model


def name_of(model: AnyModel | str) -> str:
    """For a message. The name of a driveline file's model is a digest, which tells a reader nothing."""
    if isinstance(model, str):
        return model
    return "the driveline" if model.structure else model.name
