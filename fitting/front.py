"""Every kind of fit behind one function."""

from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

from ..files.errors import unknown_name
from .columns import Files
from .result import Fit, check_name

KINDS = ("hypoid", "lock", "surface", "scenario")


def fit(
    what: str,
    data: Files,
    /,
    settings: Mapping[str, Any] | None = None,
    *,
    out: Path | str | None = None,
    **options: Any,
) -> Fit:
    """Fit a "hypoid", "lock" or "surface" to tables, or a "scenario" to recordings. `out` is a values file.

    The options are those of `fit_hypoid`, `fit_lock`, `fit_surface` and `fit_scenario`, each in its module.
    """
    if (name := what.strip().lower()) not in KINDS:
        raise unknown_name("kind of fit", what, KINDS)
    if out is not None:
        check_name(Path(out))
    # Only two of them run scenarios, which are slow to import.
    function: Callable[..., Fit] = getattr(import_module(f".{name}", __package__), f"fit_{name}")
    found = function(data, settings, **options)
    if out is not None:
        found.write(out)
    return found
