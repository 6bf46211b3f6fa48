"""MATLAB's MAT files. Each vector is a column, named as in MATLAB: `speed`, `log.speed` or `data(:,2)`."""

import io
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ._trajectory import is_trajectory, sheet_in_trajectory
from .binary import check_unpacked_size
from .sheet import Cells, Sheet, sheet_of
from .titles import TIME_NAMES, name_key

_HEADER_BYTES, _COMPRESSED, _PIECE = 128, 15, 1 << 14
_MOST_COLUMNS = 20_000
_VALUES = ("values", "value", "data")
"""What Simulink and loggers call the numbers of a signal that is a structure."""


def sheet_in_mat(data: bytes, path: Path, beside: str | None) -> Sheet:
    """The vectors that are as long as `beside`, or else as the longest."""
    if is_trajectory(data):
        return sheet_in_trajectory(data, path)
    vectors: dict[str, Any] = {}
    texts: dict[str, str] = {}
    for name, value in _leaves("", _variables(data, path)):
        if isinstance(value, str):
            texts[name.lower()] = value.strip()
        else:
            vectors[name] = value
        if len(vectors) > _MOST_COLUMNS:
            raise InputError(f"{path} has more than the limit of {_MOST_COLUMNS} columns")
    if not vectors:
        raise InputError(f"{path} has no vectors of numbers; save a table or a timeseries as plain variables")
    units = [(name, _unit(name.lower(), texts)) for name in vectors]
    chosen = max(vectors, key=lambda name: len(vectors[name]))
    if beside and beside in (whole := sheet_of(path, units, 1, lambda _: Cells())):
        chosen = whole.name_of(beside)
    # Of the times of several structures, the signal's own is the nearest.
    times = [name for name in vectors if name_key(name.rpartition(".")[2]) in TIME_NAMES]
    own = [name for name in times if f"{chosen}.".startswith(name[: name.rfind(".") + 1])]
    depth = max((name.count(".") for name in own), default=-1)
    foreign = {name for name in times if name not in own or name.count(".") < depth} if own and beside else ()
    units, rows = [unit for unit in units if unit[0] not in foreign], len(vectors[chosen])

    def column(i: int) -> Cells:
        name = units[i][0]
        if len(vectors[name]) != rows:
            raise InputError(f"{path}: {name} has {len(vectors[name])} values, but {chosen} has {rows}")
        if not beside and len({vectors[time].tobytes() for time in times if len(vectors[time]) == rows}) > 1:
            raise InputError(f"{path}: its structures have different times; save the signals on one")
        return Cells(vectors[name].astype(np.float64))

    return sheet_of(path, units, rows, column)


def _variables(data: bytes, path: Path) -> dict[str, Any]:
    if data.startswith(b"MATLAB 7.3"):
        return _hdf5_variables(data, path)
    from scipy.io import loadmat

    if data.startswith(b"MATLAB"):
        _check_compressed(data, path)
    return dict(loadmat(io.BytesIO(data), simplify_cells=True))  # type: ignore[arg-type]


def _check_compressed(data: bytes, path: Path) -> None:
    """The format does not declare a variable's unpacked size, so it is counted, and thrown away."""
    tag, start, size = struct.Struct("<II" if data[126:128] == b"IM" else ">II"), _HEADER_BYTES, 0
    while start + tag.size <= len(data):
        kind, length = tag.unpack_from(data, start)
        start, stream = start + tag.size, zlib.decompressobj()
        end = min(start + length, len(data))
        for piece in range(start, end if kind == _COMPRESSED else start, _PIECE):
            size += len(stream.decompress(data[piece : min(piece + _PIECE, end)]))
            check_unpacked_size(path, size)
        start = end


def _hdf5_variables(data: bytes, path: Path) -> dict[str, Any]:
    import h5py  # type: ignore[import-untyped]
    from pymatreader import read_mat

    sizes: list[int] = []
    with h5py.File(io.BytesIO(data)) as file:
        file.visititems(lambda _, item: sizes.append(getattr(item, "nbytes", 0)))
    check_unpacked_size(path, sum(sizes))
    return dict(read_mat(str(path)))


def _leaves(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Each text and each vector of real numbers, with its name."""
    if isinstance(value, dict):
        names, units = (
            np.array(value.get(key, value.get(f"{key}s")), dtype=object) for key in ("name", "unit")
        )
        if names.ndim == 1 and names.shape == units.shape:  # a list of the channels' units
            yield from ((f"units.{name}", str(unit)) for name, unit in zip(names, units, strict=True))
        for key, member in value.items():
            is_the_signal = name and key.lower() in _VALUES and not isinstance(member, dict)
            if not key.startswith("__"):
                yield from _leaves(name if is_the_signal else f"{name}.{key}".lstrip("."), member)
    elif isinstance(value, str):
        yield name, value
    elif isinstance(value, list):
        for i, member in enumerate(value, 1):
            yield from _leaves(f"{name}({i})", member)
    elif (
        isinstance(value, np.ndarray | int | float) and (numbers := np.atleast_1d(value)).dtype.kind in "biuf"
    ):
        if numbers.ndim == 1 and numbers.size:
            yield name, numbers
        elif numbers.ndim == 2 and numbers.shape[0] >= numbers.shape[1]:
            yield from ((f"{name}(:,{i})", column) for i, column in enumerate(numbers.T, 1))
        elif numbers.ndim == 2:  # as Simulink's To File block writes them
            yield from ((f"{name}({i},:)", row) for i, row in enumerate(numbers, 1))


def _unit(name: str, texts: dict[str, str]) -> str:
    """From a text beside the vector: `speed.unit`, `speed_unit` or `units.speed`."""
    owner, dot, member = name.rpartition(".")
    places = (
        f"{name}.{{}}",
        f"{name}_{{}}",
        f"{name}{{}}",
        f"{owner}{dot}{{}}.{member}",
        f"{name}.datainfo.{{}}",
    )
    keys = (place.replace("{}", word) for place in places for word in ("unit", "units"))
    unit = next((texts[key] for key in keys if key in texts), "")
    return "" if unit.lower() in ("none", "n/a") else unit
