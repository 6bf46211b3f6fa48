"""`modes`: the function, and what it gives."""

import io
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.io import savemat

from ..._drawing.figures import save_figure
from ..._drawing.page import write_page
from ..._drawing.text import table_as_text
from ..._settings.driveline import has_parts, read_driveline
from ..._settings.keys import model_values
from ...files.atomic import write_atomically
from ...files.errors import InputError, _errors_at, unknown_name
from ...files.names import file_name
from ...files.quantities import to_si
from ...files.toml import read_toml
from ...fmu.flavours import Flavour, default_flavour
from ..loading.layers import locate
from ..loading.scenario import ONLY_VARIANT, Scenario, load_scenario
from ..loading.schema import Header
from ..loading.system import Component, System
from ..runner import Progress
from .linear import LinearModel, linear_model
from .moments import at_rest, under_way
from .shown import HEADER, rows_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT = 1
"""Of the MATLAB files."""
_USUAL_INPUTS, _USUAL_OUTPUTS = (".pedal", "torque", "speed"), (".acceleration", "torque", "speed")
"""The ends of the names between which a response is drawn unless others are chosen, the best first."""


@dataclass(frozen=True)
class Modes:
    """With one variant, as a driveline file has, that variant's attributes are also its own."""

    name: str
    time: float | None
    """None for a driveline file, which is at rest."""
    variants: dict[str, LinearModel]
    scenario: Scenario | None = None
    """What they were found of. A driveline file is its one component."""

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("_") or attribute == "variants":
            raise AttributeError(attribute)
        if len(self.variants) > 1:
            raise AttributeError(
                f"choose a variant, as in .variants[{next(iter(self.variants))!r}].{attribute}"
            )
        return getattr(next(iter(self.variants.values())), attribute)

    @property
    def title(self) -> str:
        return f"{self.name} at " + ("rest" if self.time is None else f"{self.time:g} s")

    def plot(self, input: str | None = None, output: str | None = None) -> "Figure":
        """The shapes, and the response: by default from the pedal or a drive's torque."""
        from .figure import modes_figure

        return modes_figure(self.title, self.variants, self._path(input, output))

    def _path(self, input: str | None, output: str | None) -> tuple[str, str] | None:
        models = self.variants.values()
        source = _chosen("input", input, [name for m in models for name in m.inputs], _USUAL_INPUTS)
        target = _chosen("output", output, [name for m in models for name in m.outputs], _USUAL_OUTPUTS)
        return (source, target) if source and target else None

    def write_report(
        self, path: str | Path = "report.html", input: str | None = None, output: str | None = None
    ) -> Path:
        from .page import modes_page

        write_page(
            modes_page(self.title, self.variants, self._path(input, output), self.scenario), Path(path)
        )
        return Path(path)

    def write(self, folder: str | Path, input: str | None = None, output: str | None = None) -> Path:
        """`report.html`, `modes.png`, and for each variant a MATLAB file with its arrays and names."""
        save_figure(self.plot(input, output), Path(folder, "modes.png"))
        self.write_report(Path(folder, "report.html"), input, output)
        for name, model in self.variants.items():
            arrays = {key: value for key, value in vars(model).items() if isinstance(value, np.ndarray)}
            names = ("states", "inputs", "outputs", "shape_names", "stuck")
            arrays |= {key: np.array(getattr(model, key), dtype=object) for key in names}
            savemat(content := io.BytesIO(), {"format": FORMAT, **arrays})  # type: ignore[arg-type]
            write_atomically(Path(folder, f"{file_name(name)}.mat"), content.getvalue())
        return Path(folder)

    def __repr__(self) -> str:
        return "\n".join(self._lines()).rstrip()

    def _lines(self) -> Iterator[str]:
        for name, model in self.variants.items():
            title = self.title + f", {name}" * (name != ONLY_VARIANT)
            rows = rows_of(model)
            yield table_as_text(title, HEADER, rows) if rows else f"{title}: nothing swings."
            yield f"Taken as stuck: {', '.join(model.stuck) or 'nothing'}\n"


def _chosen(what: str, name: str | None, names: list[str], usual: tuple[str, ...]) -> str | None:
    if name is None:
        return next((each for end in usual for each in names if each.endswith(end)), None)
    if name.strip().lower() not in names:
        raise unknown_name(what, name, names)
    return name.strip().lower()


def modes(
    scenario: str | Path,
    settings: Mapping[str, Any] | None = None,
    *,
    at: float | str | None = None,
    flavour: Flavour | str | None = None,
    progress: Progress | None = None,
) -> Modes:
    """The linear model and the modes of a driveline file at rest, or of a scenario's variants at a time.

    `at` is in seconds or a quantity, and by default the scenario's end. `settings` are dotted keys.
    """
    if has_parts(read_toml(path := locate(scenario))):
        if at is not None:
            raise InputError(f"{path} is a driveline file, which is taken at rest: a time is for a scenario")
        file = read_driveline(path)
        given = model_values(file.model, settings, start=file.given)
        found = linear_model(at_rest(file.model, given.values), given.notes)
        part = Component("driveline", path.name, values=given.values, structure=file.model.structure)
        header = Header(stop_time=1.0, description=file.description)
        alone = Scenario(
            path.stem, header, {ONLY_VARIANT: System({part.name: part}, [])}, dict(settings or {})
        )
        return Modes(path.stem, None, {ONLY_VARIANT: found}, alone)

    loaded = load_scenario(scenario, settings)
    header, flavour, variants = loaded.header, Flavour(flavour or default_flavour()), {}
    time = header.stop_time if at is None else to_si(at, "s")
    if not 0 <= time <= header.stop_time:
        raise InputError(f"at = {time:g} s must lie between 0 and stop_time = {header.stop_time:g} s")
    for name, system in loaded.variants.items():
        report = progress and partial(progress, f"{loaded.name}: running {name}")
        with _errors_at(f"{loaded.name}: variant {name}"):
            variants[name] = linear_model(*under_way(header, system, time, flavour, report))
    return Modes(loaded.name, time, variants, loaded)
