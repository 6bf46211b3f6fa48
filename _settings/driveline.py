"""Driveline files: a table for each part, with its kind, its shafts and its keys."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..files.errors import InputError, _errors_at, unknown_name
from ..files.text import quoted
from ..files.toml import read_toml
from ..models._network.layout import LayoutError
from ..models._network.parts.catalogue import PARTS
from ..models._origins import model_of
from ..models._structure import Structure
from ..models.contract import AnyModel
from .keys import VALUES_FILE, Given, values_in
from .settings import check_format, flattened
from .values import ValuesFile, each_once
from .values import is_driveline as is_driveline

FORMAT = 1
_LONGEST_NAME = 40
_NAME = re.compile(rf"(?=.{{1,{_LONGEST_NAME}}}$)[a-z](_?[a-z0-9])*", re.DOTALL)
_TAKEN = ("model", "fmu", "python", "ports", VALUES_FILE)
"""Keys that stand beside the parts' names in a scenario's table."""
_OF_A_SCENARIO = {"stop_time", "extends", "layout", "connections", "variants"}
_LONGEST_DESCRIPTION = 500


@dataclass(frozen=True)
class DrivelineFile:
    model: AnyModel
    """It depends on the structure alone."""
    given: Given
    """The file's keys, each checked alone: a scenario or `--set` may complete them."""
    description: str


def read_driveline(path: Path | str) -> DrivelineFile:
    document = read_toml(path)
    with _errors_at(path):
        return _from_document(document, Path(path))


def has_parts(document: Mapping[str, Any]) -> bool:
    """Whether a TOML file is a driveline's, and no scenario."""
    tables = (table for table in document.values() if isinstance(table, dict))
    has_one = any({"part", "shafts"} & {key.lower() for key in table} for table in tables)
    return has_one and not _OF_A_SCENARIO & {key.lower() for key in document}


def _from_document(given: Mapping[str, Any], path: Path) -> DrivelineFile:
    document = _in_lower_case(given)
    check_format(document.pop("format", None), FORMAT)
    if not has_parts(document):
        raise InputError(
            'this is no driveline file, which has a table for each part: engine = { part = "drive", '
            'shafts = ["propeller"] }. A scenario names that file as a component\'s model'
        )
    description = _description(document.pop("description", ""))
    tables = {name: _in_lower_case(t, f"{name}.") for name, t in document.items() if isinstance(t, dict)}
    model = _model(tuple(_placed(name, table) for name, table in tables.items()))
    keys = {key: value for key, value in document.items() if key not in tables}
    for name, table in tables.items():
        keys |= flattened({k: v for k, v in table.items() if k not in ("part", "shafts")}, f"{name}.")
    values = values_in(ValuesFile(path.name, each_once(keys), structure=model.structure), path.parent)
    return DrivelineFile(model, values, description)


def _in_lower_case(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    try:
        return {key.lower(): value for key, value in each_once(table, deep=False).items()}
    except InputError as error:
        raise InputError(f"{prefix}{error}") from None


def _description(given: Any) -> str:
    if not isinstance(given, str) or len(given) > _LONGEST_DESCRIPTION:
        raise InputError(f"description must be a text of at most {_LONGEST_DESCRIPTION} letters")
    return " ".join("".join(c if c.isprintable() else " " for c in given).split()).removesuffix(".")


def _placed(name: str, table: Mapping[str, Any]) -> tuple[str, str, tuple[str, ...]]:
    if not _NAME.fullmatch(name):
        raise InputError(
            f"{quoted(name)} cannot name a part: start with a letter, and use up to {_LONGEST_NAME} letters "
            "a to z and digits, with single underscores between them"
        )
    if name in _TAKEN:
        raise InputError(f"{name} cannot name a part, as the word has another use: try {name}_1")
    if "part" not in table:
        raise InputError(f"{name} lacks the key part, which is one of {', '.join(PARTS)}")
    if (kind := re.sub(r"[ -]", "_", str(table["part"]).strip().lower())) not in PARTS:
        raise InputError(f"{name}: {unknown_name('part', str(table['part']), PARTS)}")
    if "shafts" not in table:
        raise InputError(f"{name} lacks the key shafts, a list of names for: {', '.join(PARTS[kind].shafts)}")
    shafts = [table["shafts"]] if isinstance(table["shafts"], str) else table["shafts"]
    if not isinstance(shafts, list) or not all(map(_names_a_shaft, shafts)):
        raise InputError(f'{name}.shafts takes a list of names, such as ["case"], not {quoted(shafts)}')
    return name, kind, tuple(shaft.strip().lower() for shaft in shafts)


def _names_a_shaft(given: Any) -> bool:
    return isinstance(given, str) and given.isprintable() and 0 < len(given.strip()) <= _LONGEST_NAME


def _model(structure: Structure) -> AnyModel:
    try:
        return model_of(structure)
    except LayoutError as error:
        raise InputError(str(error)) from None


def driveline_text(model: AnyModel) -> str:
    """A file with this model's parts and shafts, and none of its values."""
    lines = [f"format = {FORMAT}", f"description = {json.dumps(model.description, ensure_ascii=False)}"]
    for name, kind, shafts in model.structure:
        lines.append(f'{name} = {{ part = "{kind}", shafts = {json.dumps(shafts, ensure_ascii=False)} }}')
    return "\n".join(lines) + "\n"
