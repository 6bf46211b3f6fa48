"""A Modelica tool's result, as Dymola and OpenModelica store it in a MAT file of version 4.

It holds matrices of numbers, and a list that gives each variable's matrix, column and sign.
"""

import io
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .sheet import Cells, Sheet, sheet_of

MOST_VARIABLES = 200_000
_UNIT = re.compile(r"\[([^\[\]|:]*)[^\[\]]*\]$")
"""It ends a description. Dymola may add a display unit or a type: [rad/s|rpm], [:#(type=Boolean)]."""
_DERIVATIVE = re.compile(r"der\((.*)\)")


def is_trajectory(data: bytes) -> bool:
    """The first matrix's name follows its header of five integers."""
    return data[20:27] == b"Aclass\0"


def sheet_in_trajectory(data: bytes, path: Path) -> Sheet:
    from scipy.io import loadmat

    stored: Any = loadmat(io.BytesIO(data), chars_as_strings=False)  # type: ignore[arg-type]
    kind, *remarks = _texts(stored["Aclass"])
    if kind != "Atrajectory":
        raise InputError(f"{path} is a Modelica tool's {kind!r}, and no result over time")
    matrices = {name: np.transpose(m) if "binTrans" in remarks else m for name, m in stored.items()}
    names = _texts(matrices["name" if "name" in matrices else "names"])
    if len(names) > MOST_VARIABLES:
        raise InputError(f"{path} has more than the limit of {MOST_VARIABLES} variables")
    if "dataInfo" in matrices:
        places, constant, varying = matrices["dataInfo"], matrices["data_1"], matrices.get("data_2")
        varying = constant if varying is None else varying
    else:  # the signals of a plot
        places = np.column_stack([np.full(len(names), 2), np.arange(1, len(names) + 1)])
        constant = varying = matrices["data"]
    descriptions = _texts(matrices["description"]) if "description" in matrices else [""] * len(names)

    def column(i: int) -> Cells:
        matrix, signed = map(int, places[i, :2])
        if i == 0:  # in decimal, so that a time of 0.7 in single precision is 0.7
            times = varying[:, 0]
            return Cells((times.astype(str) if times.dtype == np.float32 else times).astype(np.float64))
        numbers = (constant if matrix == 1 else varying)[:, abs(signed) - 1].astype(np.float64)
        if len(numbers) != len(varying):
            numbers = np.full(len(varying), numbers[0])
        return Cells(numbers if signed > 0 else -numbers)

    return sheet_of(path, _units(names, descriptions), len(varying), column)


def _texts(letters: NDArray[np.str_]) -> list[str]:
    """One for each row."""
    rows = np.ascontiguousarray(letters).view(f"U{letters.shape[1]}") if letters.size else letters
    return ["".join(row).partition("\0")[0].strip() for row in rows.tolist()]


def _units(names: list[str], descriptions: list[str]) -> list[tuple[str, str]]:
    """OpenModelica gives the derivative of an angle in Hz, which to us counts turns. So we derive it."""
    units = (found[1].strip() if (found := _UNIT.search(text)) else "" for text in descriptions)
    stated = dict(zip(names, units, strict=True))

    def unit_of(name: str) -> str:
        if (derivative := _DERIVATIVE.fullmatch(name)) and (unit := unit_of(derivative[1])):
            return f"{unit}/s"
        return "" if derivative and stated.get(name) == "Hz" else stated.get(name, "")

    return [(name, unit_of(name)) for name in names]
