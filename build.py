"""Export the models as FMUs, and write the Modelica package. `python build.py --help` lists the options."""

import sys
from functools import wraps
from typing import Any

from axlefmu.cli.build import build
from axlefmu.cli.main import app, main
from axlefmu.cli.modelica import modelica


@wraps(build)
def build_with_modelica(**options: Any) -> None:
    from axlefmu.fmu.modelica.components import COMPONENTS

    build(**options)
    wanted = not options["names"] or any(each.model.name in options["names"] for each in COMPONENTS)
    if wanted and options["name"] is None:
        modelica(out=options["out"] / "modelica")


if __name__ == "__main__":
    app.command("build")(build_with_modelica)
    sys.argv.insert(1, "build")
    main()
