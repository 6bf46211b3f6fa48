"""What both formats are made from: each component's FMU, the values to set, and XML."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from xml.etree.ElementTree import Element, indent, tostring

import fmpy

from ...files.errors import InputError
from ...fmu.platforms import Platform
from ..loading.schema import Header
from ..loading.system import End, Signal, System

_LONGEST_NAME = 56
_NOT_IN_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


@dataclass(frozen=True)
class Part:
    """One FMU."""

    name: str
    """Safe as a file name."""
    archive: bytes

    @cached_property
    def description(self) -> Any:
        return fmpy.read_model_description(io.BytesIO(self.archive), validate=False)


@dataclass(frozen=True)
class Assembly:
    """One variant, ready to be packed."""

    name: str
    header: Header
    system: System
    parts: dict[str, Part]
    """By component."""
    values: dict[End, float]
    """All that must be set before the start."""
    platforms: list[Platform]
    players: tuple[str, ...] = ()
    """The components that stand for schedules and recordings."""
    command: str = "axlefmu export"
    """The command that exports it, but for the format."""


def identifier(text: str) -> str:
    """A name that every master takes, and that may name an FMU."""
    words = "_".join(re.findall(r"[A-Za-z0-9]+", text))[:_LONGEST_NAME].rstrip("_")
    return words if words[:1].isalpha() else f"system_{words}".rstrip("_")


def platforms_of(system: System, wanted: Sequence[Platform]) -> list[Platform]:
    """Those wanted, or by default all that the users' FMUs have binaries for."""
    platforms = list(wanted or Platform)
    for component in system.components.values():
        if component.foreign:
            offered = fmpy.supported_platforms(io.BytesIO(component.foreign.archive))
            if missing := [platform for platform in wanted if platform not in offered]:
                raise InputError(f"{component.model} has no binary for {', '.join(missing)}")
            platforms = [platform for platform in platforms if platform in offered]
    return platforms


def is_converted(signal: Signal) -> bool:
    """Whether a user's FMU has it in another unit or with another sign than the scenario."""
    return (signal.factor, signal.offset) != (1.0, 0.0)


def xml_text(root: Element) -> str:
    indent(root)
    body = _NOT_IN_XML.sub("\ufffd", tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'
