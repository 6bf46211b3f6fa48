"""Running a scenario: each variant, its metrics, its guard and the expectations."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..files.errors import _OUT_OF_MEMORY, InputError, _errors_at
from ..fmu.flavours import Flavour, default_flavour
from .judging._judged import JudgedRun, VariantResult
from .judging._upsets import upset_verdict
from .judging.cautions import cautions
from .judging.energy import EnergyBalance, energy_balance
from .judging.expectations import judge, unjudged
from .judging.guard import Sample, guard, softened
from .judging.metrics import Metrics, measure_all
from .judging.tolerance import _sharp_peaks
from .loading.criteria import _signals
from .loading.scenario import Scenario, load_scenario
from .loading.schema import Header
from .loading.system import System
from .running._stored_trace import stored
from .running.master import own_home
from .running.pacing import slower_fmus
from .running.simulation import simulate
from .running.trace import Trace

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Progress = Callable[[str, float], None]
"""Called with what is being done, and the share of it that is done."""
_MOST_BYTES_IN_MEMORY = 1 << 25
"""Of the rows of a run's finished variants. The rest go to disk."""


@dataclass(frozen=True)
class Result(JudgedRun):
    """A run, which can show and write itself."""

    def plot(self) -> "Figure":
        """The plot that `axlefmu run` saves."""
        from ._report.result import plot

        return plot(self)

    def write_report(self, path: str | Path = "report.html") -> Path:
        from ._report.result import write_report

        return write_report(self, path)

    def write(self, folder: str | Path) -> Path:
        """All that `axlefmu run` writes: each variant's CSV, the summary, the plot and the report."""
        from ._report.result import write_all

        return write_all(self, folder)

    def __repr__(self) -> str:
        from ._report.result import table_text

        return table_text(self)

    def _repr_html_(self) -> str:
        from ._report.result import table_html

        return table_html(self)


def run(
    scenario: str | Path | Scenario,
    settings: Mapping[str, Any] | None = None,
    *,
    flavour: Flavour | str | None = None,
    progress: Progress | None = None,
    finished: Callable[[str, VariantResult], None] | None = None,
) -> Result:
    """Run a built-in scenario or a file. `settings` are dotted keys, such as `{"vehicle.mass": "1.8 t"}`.

    `finished` is called with each variant's name and result as it ends.
    """
    if not isinstance(scenario, Scenario):
        scenario = load_scenario(scenario, settings)
    elif settings:
        raise TypeError("a loaded scenario takes no settings: give them to load_scenario")
    flavour = Flavour(flavour or default_flavour())
    report = progress or (lambda label, done: None)
    components = [part for system in scenario.variants.values() for part in system.components.values()]
    models = list(dict.fromkeys(part.definition for part in components if not part.foreign))
    for done, model in enumerate(models):
        report(f"{scenario.name}: preparing the {flavour} FMUs", done / len(models))
        own_home(model, flavour)

    variants, size = {}, 0
    for name, system in scenario.variants.items():
        label = f"{scenario.name}: running {name}"
        with _errors_at(f"{scenario.name}: variant {name}"):
            variants[name] = run_variant(scenario.header, system, flavour, partial(report, label))
        if finished:
            finished(name, variants[name])
        size += variants[name].trace.rows.nbytes
        if size > _MOST_BYTES_IN_MEMORY and len(scenario.variants) > 1:
            variants[name] = replace(variants[name], trace=stored(variants[name].trace))
    next(iter(variants.values())).warnings.extend(unjudged(scenario.header, variants))
    metrics = {name: variant.metrics for name, variant in variants.items()}
    return Result(scenario, flavour, variants, list(judge(scenario.header, scenario.variants, metrics)))


def run_variant(
    header: Header, system: System, flavour: Flavour, progress: Callable[[float], None] | None = None
) -> VariantResult:
    def run_at(step: float, interval: float, columns: list[str] | None = None) -> Trace:
        limit = header.time_limit and header.time_limit * max(1.0, header.step / step)
        timing = (header.stop_time, step, interval)
        try:
            return simulate(
                system, *timing, flavour, progress, time_limit=limit, usual_step=header.step, columns=columns
            )
        except MemoryError:
            units = {"time": "s"} | system.units()
            no_values = np.array([[0.0, *[np.nan] * (len(units) - 1)]])
            return Trace(units, no_values, failure=_OUT_OF_MEMORY, aborted=True)

    def sample(trace: Trace, energy: EnergyBalance | None = None) -> Sample:
        metrics = measure_all(header.metrics, trace)
        energy = energy or energy_balance(system, trace)
        return Sample(metrics, energy, trace.failure, trace.aborted, softened(system, trace))

    def measure_at(step: float, interval: float) -> Sample:
        columns = [signal for name in first.metrics for signal in _signals(header.metrics[name])]
        return sample(run_at(step, interval, columns), first.energy)

    warnings = [*system.warnings, *slower_fmus(system, header.step)]
    trace = run_at(header.step, header.output_interval)
    first = sample(trace)
    if header.verify:
        first = replace(first, sharp_peaks=tuple(_sharp_peaks(header, system, trace, first.metrics)))
    verdict = upset_verdict(system, trace) or guard(
        header, system, first, lambda step, interval: sample(run_at(step, interval)), measure_at
    )
    # Among our FMUs alone, such a failure can only come from a value that the scenario gave.
    ours_alone = not any(component.foreign for component in system.components.values())
    if verdict.still_fails and ours_alone and trace.failure and not trace.aborted:
        raise InputError(trace.failure)
    warnings += cautions(header, system, trace, first.metrics, verdict.trusted)
    return VariantResult(trace, Metrics(first.metrics), first.energy, verdict, warnings)
