"""`axlefmu validation`: each published figure beside ours."""

from pathlib import Path
from typing import Annotated

import typer

from ..files.atomic import write_atomically
from .console import FAILED, complain, print_table, say


def validation(
    out: Annotated[Path | None, typer.Option(help="Write the whole page to this Markdown file.")] = None,
) -> None:
    """Each published figure beside ours: reproduced, calibrated, predicted or not reproduced."""
    from ..analysis.validation.page import contradictions, page, sections

    compared = sections()
    if out:
        write_atomically(out, page(compared))
        say(f"Wrote {out}")
    else:
        for section in compared:
            rows = [(f.name, f.published, f.ours, f.mark) for f in section.figures]
            print_table(section.title, ("figure", "published", "ours", "mark"), rows)
        sums = [(each.name, each.printed, each.arithmetic) for each in contradictions()]
        print_table(
            "Where a source contradicts itself", ("figure", "it prints", "its own figures give"), sums
        )
    broken = [figure for section in compared for figure in section.figures if not figure.holds]
    for figure in broken:
        complain("error", f"{figure.name} is no longer {figure.claim}: {figure.ours} for {figure.published}")
    if broken:
        raise typer.Exit(FAILED)
