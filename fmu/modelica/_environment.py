"""The templates, and what they may call."""

import html
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ..sources import VERSION
from . import syntax
from .components import flat

TEMPLATES = Path(__file__).with_name("templates")


def rendered(template: str, **names: Any) -> str:
    """Every template that this one includes or imports sees the names too."""
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        # Modelica's arrays are full of braces.
        variable_start_string="«",
        variable_end_string="»",
    )
    environment.filters |= {
        "attributes": syntax.attributes,
        "flat": flat,
        "html": html.escape,
        "identifier": syntax.identifier,
        "listed": syntax.listed,
        "number": syntax.number,
        "quoted": syntax.string,
    }
    environment.globals |= {"version": VERSION, **names}
    text = environment.get_template(f"{template}.mo.jinja").render()
    return "".join(f"{line.rstrip()}\n" for line in text.splitlines())
