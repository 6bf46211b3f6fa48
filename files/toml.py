"""TOML files, with errors that say what to change."""

import re
import tomllib
from pathlib import Path
from typing import Any

from .errors import InputError
from .text import UNREADABLE, quoted, read_text
from .unchanged import read_once

LIMIT_BYTES = 1_000_000
DEEPEST_NESTING = 20
_POSITION = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)$")
_KEY_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.){0,200}+"|'[^'\n]{0,200}+')"""
_LONG_DOTTED_KEY = re.compile(rf"(?:\.[ \t]*+{_KEY_PART}[ \t]*+){{{DEEPEST_NESTING}}}")
"""Caught before parsing, whose time and memory grow with the square of a key's length."""
_TABLES = (".vtlm", ".vdri", ".txt", ".xlsx", ".xls", ".mat", ".mf4", ".mdf")
_SAVE_AS_UTF_8 = "its code page is unknown, so save the file as UTF-8"
_FORWARD_SLASHES = "write a Windows path with forward slashes, or in single quotes: 'C:\\tyres\\a.tir'"
_CAUSES = (
    (f"^[^#]*{UNREADABLE}", _SAVE_AS_UTF_8),
    (r"[“”„‘’«»]", 'use straight quotes ("), not typographic ones'),
    (r'"[^"]*\\', _FORWARD_SLASHES),
    (r"[\u00a0\u202f\u200b]", "the line holds a no-break or invisible space: type a plain one"),
    (r"[=\[,]\s*[−–]\d", "use a plain hyphen as the minus sign"),
    (r"=\s*[-+]?\d+,\d+\s*(#|$)", "write a decimal point, not a comma, and no separator of thousands"),
    (r"=\s*[-+]?(\.\d+|\d+\.)\s*(#|$)", "a number needs a digit on each side of its point, as in 0.5"),
    (
        r"[=\[,]\s*[-+]?\d[\d.,]*+(?![eE][-+]?\d)\s*([^\W\d]|[%°]|1/)",
        'put a quantity in quotes, as in "35 deg"',
    ),
    (r"=\s*(True|TRUE|False|FALSE)\b", "write true and false in lower case"),
    (r"=\s*(?!true\b|false\b)([^\W\d]|[./~])", "put text in quotes"),
    (r"^\s*(;|//)", "a comment starts with #"),
    (r"^\s*[\w.]+\s*:", "write key = value, not key: value"),
)


@read_once
def read_toml(path: Path | str) -> dict[str, Any]:
    """A TOML file's tables, in whatever encoding it was saved."""
    text = read_text(path, LIMIT_BYTES)
    too_deep = InputError(f"{path}: tables, keys or lists are nested more than {DEEPEST_NESTING} deep")
    if _LONG_DOTTED_KEY.search(text):
        raise too_deep
    try:
        document = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explained(str(error), text, path)) from None
    except ValueError:
        raise InputError(f"{path}: a number has too many digits") from None
    level: list[tuple[str, Any]] = list(document.items())
    for _ in range(DEEPEST_NESTING):
        for key, value in level:
            if cause := _fault_in_text(key) or (isinstance(value, str) and _fault_in_text(value)):
                raise InputError(f"{path}: the value or the name of {quoted(key)} is spoilt: {cause}")
        level = [child for key, value in level for child in _children(key, value)]
    if level:
        raise too_deep
    return document


def _fault_in_text(text: str) -> str:
    if UNREADABLE in text:
        return _SAVE_AS_UTF_8
    # In "tyres\new.tir" the backslash makes a valid escape, so the parser has no complaint.
    is_path = text.lower().endswith((".tir", ".csv", ".fmu", ".toml", *_TABLES))
    return _FORWARD_SLASHES if is_path and re.search(r"[\b\t\n\f\r]", text) else ""


def _children(key: str, value: object) -> list[tuple[str, Any]]:
    if isinstance(value, dict):
        return [(f"{key[:200]}.{name}", item) for name, item in value.items()]
    return [(key, item) for item in value] if isinstance(value, list) else []


def _explained(message: str, text: str, path: Path | str) -> str:
    lines = text.rstrip().split("\n")
    position = _POSITION.search(message)
    number = min(int(position[1]), len(lines)) if position and position[1] else len(lines)
    line = lines[number - 1][:500]
    cause = _POSITION.sub("", message)[:200]
    if cause.startswith(("Cannot overwrite", "Cannot declare", "Duplicate")):
        cause = "this key or table is given twice"
    else:
        cause = next((advice for pattern, advice in _CAUSES if re.search(pattern, line)), cause)
    return f"{path}, line {number}: {quoted(line.strip())} is not valid TOML: {cause}"
