"""A run's result as files: one CSV for each variant, and `summary.json`."""

import json
import math
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ..files.atomic import write_atomically
from ..files.claim import claim
from ..files.csv_output import _csv_blocks
from ..files.names import file_name
from ..models.variables import Variable
from .judging._judged import JudgedRun, VariantResult
from .loading._final_drives import final_drives
from .loading.criteria import metric_unit
from .loading.scenario import Scenario
from .loading.system import Component, System, declared_variables

FORMAT = 1
SUMMARY = "summary.json"


def declared(component: Component) -> dict[str, Variable]:
    """What its model declares, if it is one of ours."""
    return {} if component.foreign else declared_variables(component.definition)


def plain(value: Any) -> Any:
    """What JSON holds of another kind of value. A function stands under its name, not its address."""
    if callable(value):
        return getattr(value, "__qualname__", type(value).__qualname__)
    return value.tolist() if hasattr(value, "tolist") else str(value)


def stored_settings(scenario: Scenario) -> dict[str, Any]:
    return dict(json.loads(json.dumps(scenario.settings, default=plain)))


def recordings(system: System) -> list[str]:
    """Each recorded input, with the column and the unit that it was read in."""
    return [
        f"{part.name}.{name}: {series.description}"
        for part in system.components.values()
        for name, series in part.recorded.items()
        if series.description
    ]


def figures(variant: VariantResult) -> dict[str, float | bool]:
    """A variant's metrics, and what the convergence check found."""
    return dict(variant.metrics) | {
        "coupling_energy": sum(variant.energy.made.values(), 0.0),
        "energy_error": variant.energy.error,
        "trusted": variant.verdict.trusted,
    }


def figure_units(result: JudgedRun) -> dict[str, str]:
    systems = result.scenario.variants.values()
    metrics = {name: metric_unit(metric, systems) for name, metric in result.scenario.header.metrics.items()}
    return metrics | {"coupling_energy": "J", "energy_error": "1"}


def summary(result: JudgedRun) -> dict[str, Any]:
    scenario, variants = result.scenario, result.variants.items()
    return {
        "format": FORMAT,
        "axlefmu": version("axlefmu"),
        "scenario": scenario.name,
        "flavour": str(result.flavour),
        "step": scenario.header.step,
        "settings": stored_settings(scenario),
        "passed": result.passed,
        "variants": {name: figures(variant) for name, variant in variants},
        "units": figure_units(result),
        "expectations": [asdict(outcome) for outcome in result.outcomes],
        "details": {
            name: {
                "file": f"{file_name(name)}.csv",
                "verdict": variant.verdict.word,
                "doubts": list(variant.verdict.doubts),
                "safe_step": variant.verdict.safe_step,
                "warnings": variant.warnings,
                "recordings": recordings(scenario.variants[name]),
                "final_drives": final_drives(scenario.variants[name], variant.trace),
                "work_in": variant.energy.work_in,
                "energy_flows": variant.energy.flows,
                "coupling_energy": variant.energy.made,
            }
            for name, variant in variants
        },
    }


def _without_nan(value: Any) -> Any:
    """JSON has no NaN: a figure that is not defined is null."""
    if isinstance(value, dict):
        return {key: _without_nan(item) for key, item in value.items()}
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _write_rows(folder: Path, name: str, variant: VariantResult) -> None:
    write_atomically(folder / f"{file_name(name)}.csv", _csv_blocks(list(variant.trace), variant.trace.rows))


def write_results(result: JudgedRun, folder: str | Path, rows_are_written: bool = False) -> None:
    """The summary goes first and comes last, so it never stands beside another run's rows."""
    with claim(folder := Path(folder), [SUMMARY]):
        for name, variant in () if rows_are_written else result.variants.items():
            _write_rows(folder, name, variant)
        text = json.dumps(_without_nan(summary(result)), indent=2, default=str)
        write_atomically(folder / SUMMARY, text + "\n")
