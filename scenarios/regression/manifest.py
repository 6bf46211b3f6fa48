"""`manifest.json`: what a scenario's baselines hold, and what made them."""

import json
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from ...files.errors import InputError, _errors_at
from ...files.text import read_text
from ..loading.schema import MOST_VARIANTS, Section, Tolerance, validated

FORMAT = 1
NAME = "manifest.json"
LIMIT_BYTES = 10_000_000


class StoredVariant(Section):
    rows: int
    longest_gap: float
    """In seconds. With `rows`, it tells rows that were lost from rows that were thinned."""
    without: list[str] = Field(default_factory=list)
    """The signals that only other variants have."""
    parameters: dict[str, float | str] = Field(default_factory=dict)
    """What it was run with. Version 0.1.0 recorded none."""


class Manifest(Section):
    format: int
    scenario: str
    file: str | None = None
    """The scenario's, from the manifest's folder. A built-in scenario has none."""
    axlefmu: str
    flavour: str
    settings: dict[str, Any] = Field(default_factory=dict)
    tolerances: dict[str, Tolerance] = Field(default_factory=dict)
    variants: Annotated[dict[str, StoredVariant], Field(min_length=1, max_length=MOST_VARIANTS)]
    signals: dict[str, str]
    """Each one's unit. It tells a column that was lost from one that a later release added."""

    def signals_of(self, variant: str) -> list[str]:
        return [signal for signal in self.signals if signal not in self.variants[variant].without]

    def text(self) -> str:
        return json.dumps(self.model_dump(exclude_defaults=True), indent=1, default=str) + "\n"


def read_manifest(folder: Path) -> Manifest:
    path = folder / NAME
    text = read_text(path, LIMIT_BYTES)
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: this is not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path} is nested too deeply, or has a number with too many digits") from None
    version = document.get("format") if isinstance(document, dict) else None
    if version != FORMAT or isinstance(version, bool):
        raise InputError(f"{path}: format {version!r:.40} is unknown: this axlefmu reads format {FORMAT}")
    with _errors_at(path):
        return validated(Manifest, document)
