"""Values under their names in an FMU, as the modifiers of a Modelica class."""

from collections.abc import Mapping
from math import prod
from typing import Any

from .parameters import Parameters
from .syntax import listed, number


def modifier_texts(
    parameters: Parameters, values: Mapping[str, float], defaults: Mapping[str, float]
) -> tuple[dict[str, str], list[str]]:
    """Each given value's text by its path, with a table whole. Then the names that are no parameter."""
    left, known = dict(values), {**defaults, **values}
    texts = {each.path: each.literal(left.pop(each.name)) for each in parameters.listed if each.name in left}
    for table in parameters.tables:
        prefix = table[0].name.rpartition(".")[0] + "."
        if any(name.startswith(prefix) for name in left):
            left = {name: value for name, value in left.items() if not name.startswith(prefix)}
            counts = [int(known[f"{axis.name}_count"]) for axis in table[:-1]]
            for array, size in zip(table, (*counts, prod(counts)), strict=True):
                cells = listed([number(known[f"{array.name}[{i + 1}]"]) for i in range(size)])
                texts[array.path] = f"{{{cells}}}" if size else "fill(0.0, 0)"
    return texts, list(left)


def nested(texts: Mapping[str, str]) -> str:
    """One modifier a line, with a record's in its own brackets."""
    tree: dict[str, Any] = {}
    for path, text in texts.items():
        record, dot, rest = path.partition(".")
        tree[record] = {**tree.get(record, {}), rest: text} if dot else text
    return ",\n".join(
        f"{name}(\n  {nested(value).replace(chr(10), chr(10) + '  ')})"
        if isinstance(value, dict)
        else f"{name}={value}"
        for name, value in tree.items()
    )
