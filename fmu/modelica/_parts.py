"""What the templates of `AxleFmu.Parts` are filled with."""

import re
from typing import Any

from ._environment import TEMPLATES
from ._equations import Equations
from ._laws import LAWS, design_of
from .parameters import Classes, Parameters


def _words_of_parts() -> set[str]:
    """A law's inner variables must keep clear of what the parts that extend the laws declare."""
    texts = (path.read_text(encoding="utf-8") for path in (TEMPLATES / "parts").glob("*.jinja"))
    code = re.sub(r'<html>.*?</html>|"[^"\n]* [^"\n]*"|//[^\n]*', "", "".join(texts), flags=re.DOTALL)
    return set(re.findall(r"\w+", code))


def part_names(classes: Classes) -> dict[str, Any]:
    taken = _words_of_parts()
    laws = {law.name: Equations(law, classes, taken) for law in LAWS.values()}
    lawless = {kind: Parameters(design_of(kind), classes) for kind in ("automatic_locker", "dog")}
    return {"laws": laws, "declarations": {kind: each.declarations for kind, each in lawless.items()}}
