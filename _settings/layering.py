"""Keys that come in layers, of which a later one overrides an earlier."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

_WHOLE = ({"file", "column"}, {"time", "value"}, {"x", "y"})
"""A layer that gives one of these pairs starts afresh. Anything less amends what an earlier layer gave."""


@dataclass(frozen=True)
class Setting:
    key: str
    value: Any
    folder: Path
    """Where a relative path in it starts."""
    layer: int


def gathered(settings: Sequence[Setting], name_of: Callable[[str], str | None]) -> list[Setting]:
    """With one setting for each key that `name_of` knows: a table of its parts, or its last constant."""
    rest = []
    pieces: dict[str, dict[int, Setting]] = {}
    for setting in settings:
        owner, _, leaf = setting.key.rpartition(".")
        if name := name_of(setting.key):
            value = setting.value
        elif name := name_of(owner):
            value = {leaf: setting.value}
        else:
            rest.append(setting)
            continue
        by_layer = pieces.setdefault(name, {})
        if isinstance(value, dict):
            before = by_layer[setting.layer].value if setting.layer in by_layer else {}
            value = (before if isinstance(before, dict) else {}) | {k.lower(): v for k, v in value.items()}
        by_layer[setting.layer] = replace(setting, key=name, value=value)
    for by_layer in pieces.values():
        held, *later = by_layer.values()
        for setting in later:
            held = _amended(held, setting)
        rest.append(held)
    return rest


def _amended(old: Setting, new: Setting) -> Setting:
    if not (isinstance(old.value, dict) and isinstance(new.value, dict)):
        return new
    keys = new.value.keys()
    changes_kind = bool(keys & {"time", "value"}) if "file" in old.value else "file" in keys
    if changes_kind or any(pair <= keys for pair in _WHOLE):
        return new
    return replace(new, value=old.value | new.value, folder=new.folder if "file" in keys else old.folder)
