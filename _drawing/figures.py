"""Saving plots."""

import io
from pathlib import Path
from typing import TYPE_CHECKING

from ..files.atomic import write_atomically
from ..files.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_METADATA: dict[str, dict[str, None]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
"""By format. With no date in it, an unchanged plot is an unchanged file."""
_DOTS_PER_INCH = 150


def save_figure(figure: "Figure", path: Path) -> None:
    """Write a figure, whole or not at all, in the format that the path's suffix names."""
    from matplotlib import rc_context

    kind = path.suffix.lower().removeprefix(".")
    if kind not in _METADATA:
        raise InputError(f"cannot write {path}: a plot's name must end in .png, .svg or .pdf")
    image = io.BytesIO()
    with rc_context({"svg.hashsalt": "axlefmu"}):
        figure.savefig(image, format=kind, dpi=_DOTS_PER_INCH, metadata=_METADATA[kind])
    write_atomically(path, image.getvalue())
