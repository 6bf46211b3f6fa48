"""The two ways in which a model becomes an FMU."""

from enum import StrEnum
from importlib.util import find_spec

HOW_TO_GET_NATIVE = "the native flavour needs ziglang: pip install 'axlefmu[compiler]'"


class Flavour(StrEnum):
    python = "python"
    native = "native"


def native_is_installed() -> bool:
    return find_spec("ziglang") is not None


def default_flavour() -> Flavour:
    return Flavour.native if native_is_installed() else Flavour.python
