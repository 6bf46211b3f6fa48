"""Checking scenarios against their expectations and baselines, and updating the baselines."""

import json
import shlex
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...files.errors import _OUT_OF_MEMORY, InputError
from ...fmu.build import require
from ...fmu.flavours import Flavour, default_flavour
from .._report.summary import outcomes
from ..loading.layers import BUILT_IN, locate, names_in
from ..loading.scenario import Scenario, load_scenario
from ..loading.system import System
from ..results import stored_settings
from ..runner import Progress, Result, run
from .baselines import Baselines, csv_name, folder_of, read_baselines, stored_scenarios, write_baselines
from .comparison import Comparison, compare
from .corrections import Correction, corrections_since, explain
from .manifest import NAME, Manifest
from .parameters import Change, changes
from .tolerances import allowances, check_tolerances, selects_variants
from .tubes import Departure

MOST_LISTED = 5
"""Of a variant's departures, in a short list: one change moves most signals."""


@dataclass
class VariantCheck:
    faults: list[str] = field(default_factory=list)
    """The convergence check's doubts, unmet expectations, and a lost baseline."""
    comparison: Comparison = field(default_factory=Comparison)
    watched: list[str] = field(default_factory=list)
    """The signals of the scenario's metrics and plots."""
    changes: list[Change] | None = None
    """The parameters that differ from the baseline's. None, if it records none."""
    corrections: dict[str, list[Correction]] = field(default_factory=dict)
    """For each signal that moved, those that are newer than its baseline and bear on it."""

    def leading(self, most: int) -> list[Departure]:
        """The first signal to move, which is nearest to the cause, then those that the scenario watches."""
        departures = self.comparison.departures
        by_watch = sorted(departures[1:], key=lambda each: [*self.watched, each.signal].index(each.signal))
        return [*departures[:1], *by_watch][:most]

    def failures(self, most: int | None = None) -> list[str]:
        """All that failed. Of the departures, at `most` so many."""
        departures = self.comparison.departures
        listed = departures if most is None else self.leading(most)
        rest = len(departures) - len(listed)
        more = [f"{rest} more signals moved"] if rest else []
        return [*self.faults, *self.comparison.faults, *map(str, listed), *more]


@dataclass
class Checked:
    """What the check of one scenario found."""

    name: str
    folder: Path
    """Of its baselines."""
    result: Result | None = None
    variants: dict[str, VariantCheck] = field(default_factory=dict)
    error: str | None = None
    """Why the scenario could not be checked to the end."""
    bad_input: bool = False
    """Whether that was a fault in a file or a setting."""
    notes: list[str] = field(default_factory=list)
    updated: bool = False
    seconds: float = 0.0

    def failures(self, most: int | None = None) -> list[str]:
        return [f"{self.name}: {self.error}"] * (self.error is not None) + [
            f"{self.name}, variant {name}: {failure}"
            for name, variant in self.variants.items()
            for failure in variant.failures(most)
        ]

    def changed(self) -> dict[Change, list[str]]:
        """Each parameter that differs from its baseline's, and the failed variants in which it does."""
        found: dict[Change, list[str]] = {}
        for name, variant in self.variants.items():
            for change in variant.changes or () if variant.failures(0) else ():
                found.setdefault(change, []).append(name)
        return found

    def changes(self, most: int | None = None) -> list[str]:
        lines = [f"{self.name}, in {_few(names)}: {change}" for change, names in self.changed().items()]
        rest = len(lines) - len(lines[:most])
        return lines[:most] + [f"{self.name}: {rest} more parameters differ"] * bool(rest)

    @property
    def passed(self) -> bool:
        return bool(self.variants) and not self.failures(0)


def check(
    scenarios: Iterable[str | Path] = (),
    baseline: str | Path = "baselines",
    settings: Mapping[str, Any] | None = None,
    *,
    update: bool = False,
    flavour: Flavour | str | None = None,
    progress: Progress | None = None,
) -> list[Checked]:
    """Check built-in scenarios or files: by default those that have baselines, or else the built-in ones.

    Only `update` writes, and only for a scenario that converges and meets its expectations.
    """
    if update and selects_variants(settings or {}):
        raise InputError("an update replaces the baselines of all variants, so none can be selected")
    require(Flavour(flavour or default_flavour()))
    named: list[str | Path] = [scenarios] if isinstance(scenarios, str | Path) else list(scenarios)
    sources, checks = _sources(named, Path(baseline))
    for folder, source in sources.items():
        checks.append(checked := Checked(source.stem, folder))
        started, running = time.perf_counter(), False
        try:
            scenario = load_scenario(source, settings)
            check_tolerances(scenario)
            stored = None if update else read_baselines(folder)
            running = True
            checked.result = run(scenario, flavour=flavour, progress=progress)
            running = False
            _judge_run(checked, checked.result)
            if not update:
                _judge_baselines(checked, checked.result, stored)
            if stored:
                checked.notes += _upgrade_notes(checked, stored.manifest, source, Path(baseline))
        except InputError as error:
            # An FMU that gives up, as ours do on a NaN from a user's, is a failure to report like any other.
            checked.error, checked.bad_input = str(error).removeprefix(f"{checked.name}: "), not running
        except MemoryError:
            checked.error = _OUT_OF_MEMORY
        checked.seconds = time.perf_counter() - started
    # Nothing is written until all have run, so that an interruption most likely changes nothing at all.
    for checked in checks if update else ():
        if checked.result and checked.passed:
            write_baselines(checked.result, sources[checked.folder], checked.folder)
            checked.updated = True
        else:
            checked.notes.append("its baselines are not updated, as it failed")
    return checks


def _sources(named: list[str | Path], baseline: Path) -> tuple[dict[Path, Path], list[Checked]]:
    """Each folder's scenario file, and a failure for each folder whose scenario is unknown."""
    sources: dict[Path, Path] = {}
    stored = {} if named else stored_scenarios(baseline)
    unknown = []
    for folder, scenario in stored.items():
        if scenario is None:
            unknown.append(Checked(folder.name, folder, error=f"{folder / NAME} is missing"))
        elif isinstance(scenario, str) and scenario not in names_in(BUILT_IN):
            unknown.append(Checked(scenario, folder, error=f"{folder} is of no built-in scenario"))
        else:
            sources[folder] = locate(scenario)
    for source in map(locate, named or ([] if stored else names_in(BUILT_IN))):
        other = sources.setdefault(folder_of(source.stem, baseline), source)
        if other.resolve() != source.resolve():
            raise InputError(f"{other} and {source} have one name, so they would share their baselines")
    return sources, unknown


def _judge_run(checked: Checked, result: Result) -> None:
    header = result.scenario.header
    groups = [*(metric.signal for metric in header.metrics.values()), *header.plots.values()]
    watched = [signal for group in groups for signal in group]
    for name, variant in result.variants.items():
        faults = [] if variant.verdict.trusted else [str(variant.verdict)]
        faults += [f"{o.name}: {o.message}" for o in outcomes(result) if o.variant == name and not o.met]
        checked.variants[name] = VariantCheck(faults, watched=watched)
    checked.notes += dict.fromkeys(note for variant in result.variants.values() for note in variant.warnings)


def _judge_baselines(checked: Checked, result: Result, stored: Baselines | None) -> None:
    scenario = result.scenario
    for name, variant in checked.variants.items():
        if stored and name in stored.sheets:
            system, trace, manifest = scenario.variants[name], result.variants[name].trace, stored.manifest
            if parameters := manifest.variants[name].parameters:
                variant.changes = changes(parameters, scenario.header, system)
            if trace.failure and len(trace.time) < 2:
                continue  # the verdict says why there is nothing to compare
            limits = allowances(scenario.header, system)
            variant.comparison = compare(trace, stored.sheets[name], manifest, name, limits)
            moved = (each.signal for each in variant.comparison.departures)
            variant.corrections = explain(moved, manifest.axlefmu, system, trace)
            if _changed_by_user(variant.changes, scenario, system, manifest):
                variant.corrections = {signal: [] for signal in variant.corrections}
        else:
            lost = checked.folder / (csv_name(name) if stored else NAME)
            cause = "is missing" if not stored or name in stored.manifest.variants else "was never written"
            variant.faults.append(f"there is no baseline: {lost} {cause}; --update writes it")
    if not stored:
        return
    if not selects_variants(scenario.settings):
        for name in stored.manifest.variants:
            checked.variants.setdefault(
                name, VariantCheck(["it has a baseline, but is missing from the run"])
            )
    checked.notes += _notes(checked, scenario, stored)


def _changed_by_user(
    differing: list[Change] | None, scenario: Scenario, system: System, manifest: Manifest
) -> bool:
    """Whether the user's own keys differ from the baseline's. Ours may differ too, after an upgrade."""
    then, now = manifest.settings, stored_settings(scenario)
    acting = {*system.components, "layout", "variants", "step"}
    if any(then.get(key) != now.get(key) for key in then | now if key.partition(".")[0].lower() in acting):
        return True

    def is_users(key: str) -> bool:
        owner, _, name = key.partition(".")
        if not (part := system.components.get(owner)):
            return not name  # a time, such as the step
        given = {each.partition("[")[0] for each in (*part.values, *part.recorded, *part.texts)}
        is_preset = any(f"{name.lower()}.".replace("_count.", ".").startswith(f"{k}.") for k in part.preset)
        return bool(part.foreign) or (name in given and not is_preset)

    return manifest.file is not None and any(is_users(change.key) for change in differing or ())


def _notes(checked: Checked, scenario: Scenario, stored: Baselines) -> Iterator[str]:
    comparisons = [variant.comparison for variant in checked.variants.values()]
    if added := dict.fromkeys(signal for comparison in comparisons for signal in comparison.added):
        yield f"these signals are newer than the baselines, and are not compared: {_few(added)}"
    if any(comparison.departures for comparison in comparisons):
        settings, now = stored.manifest.settings, stored_settings(scenario)
        if lacking := [f"{key}={value}" for key, value in settings.items() if now.get(key) != value]:
            yield f"the baselines were written with --set {', '.join(lacking)}"
        if stored.manifest.tolerances != scenario.header.tolerances:
            yield "the baselines were thinned to other tolerances; tighter ones need an --update"


def _few(names: Iterable[str]) -> str:
    listed = list(dict.fromkeys(names))
    rest = len(listed) - MOST_LISTED
    return ", ".join(listed) if rest < 2 else f"{', '.join(listed[:MOST_LISTED])} and {rest} more"


def _upgrade_notes(checked: Checked, manifest: Manifest, source: Path, baseline: Path) -> Iterator[str]:
    """Which corrections since the baselines' version bear on what moved, and how to accept them."""
    moved = [pair for variant in checked.variants.values() for pair in variant.corrections.items()]
    if not moved or not (later := corrections_since(manifest.axlefmu)):
        return
    for each in later:
        if signals := [signal for signal, causes in moved if each in causes]:
            yield f"corrected in axlefmu {each.version}: {each.what}. This can move {_few(signals)}"
    origin = f"the baselines are from axlefmu {manifest.axlefmu}"
    if unexplained := [signal for signal, causes in moved if not causes]:
        yield f"{origin}, but no correction since bears on {_few(unexplained)}: look for another cause"
    if len(unexplained) < len(moved):
        words = ["axlefmu", "check", source.stem if source.parent == BUILT_IN else str(source)]
        for key, value in manifest.settings.items():
            words += ["--set", f"{key}={value if isinstance(value, str) else json.dumps(value)}"]
        command = shlex.join([*words, "--baseline", str(baseline), "--update"])
        condition = "Once you know that cause" if unexplained else "If nothing else has changed"
        if differing := [change.key for change in checked.changed()]:
            yield f"{_few(differing)} changed too: by the upgrade, unless you took out a key of your own"
        yield f"{origin}. {condition}, accept the corrections with: {command}"
