"""What every kind of fit does: fit, hold regions out and fit again, and say what stays unknown."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from .._settings.values import ValuesFile
from ..analysis.vectors import Array, Rows
from ..files.errors import InputError
from .result import NO_EFFECT, POOR, Comparison, Estimate, Fit, Misfit, Quantity
from .solver import NotSettledError, Problem, Values, estimates, points_alike

Progress = Callable[[str, float], None]
"""Called with what is being done, and the share of it that is done."""

_HELD_OUT_SHARE = 0.25
_WORSE_OUTSIDE, _HARMLESS = 3.0, 0.05
"""A held-out region gets a warning if its median error is above both: this times the fit's, and this."""
_WILD, _LEAST_WILD, _MOST_WILD = 6.0, 0.1, 0.05
"""A row is left out if it errs by so many standard deviations and by this share, unless so many more do."""
_PER_MEDIAN = 1.4826
"""The standard deviation of normal errors, over their median size."""
_PATTERN = 0.03
"""The root mean square from which errors that follow each other get a warning."""
_MOST_NAMED = 5


@dataclass(frozen=True)
class View:
    """Some of the points, to be drawn along one quantity."""

    along: Quantity
    rows: Rows
    name: str
    unit: str
    is_curve: bool = False
    display_unit: str | None = None


@dataclass
class Task:
    kind: str
    data: Sequence[str]
    problem: Problem
    measure: str
    regions: Mapping[str, Rows]
    """To hold out, by name."""
    views: Sequence[View]
    files: Callable[[Values], Mapping[str, ValuesFile]]
    stages: Callable[[Rows], Sequence[tuple[Rows, Sequence[str]]]] = lambda rows: ()
    """For a fit to these rows: some of them, and the values to fit there before all are fitted together."""
    before: Array | None = None
    """The model with its first values, if `problem` is exact only near the best."""
    spare_points: int = 2
    places: Sequence[str] = ()
    """Of each point in its file, if it was measured on its own, so that it alone may be wrong."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def best(self, rows: Rows) -> tuple[Values, bool]:
        """The best values at these rows, and whether the search settled on them."""
        values, settled = self.problem.start, True
        for some, free in (*self.stages(rows), (rows, None)):
            try:
                values, settled = self.problem.best(some, values, free), True
            except NotSettledError as error:
                values, settled = error.values, False
        return values, settled


def highest(values: Array, among: Rows | None = None) -> Rows:
    """About the quarter of the points with the highest values, and none if all are alike."""
    among = np.ones(len(values), bool) if among is None else among
    if not among.any():
        return among
    edge = np.quantile(values[among], 1.0 - _HELD_OUT_SHARE, method="lower")
    above = among & (values > edge)
    return above if above.any() else among & (values == edge) & (edge > values[among].min())


def require_points(task: Task) -> None:
    points, names = len(task.problem.measured), list(task.problem.start)
    if not names:
        raise InputError("nothing is left to fit: a value that is given is kept as it is")
    if points < len(names) + task.spare_points:
        raise InputError(
            f"{', '.join(task.data)}: too few points: {points}, and fitting {', '.join(names)} takes at "
            f"least {len(names) + task.spare_points}"
        )


def carry_out(task: Task, progress: Progress | None = None) -> Fit:
    require_points(task)
    report, problem = progress or (lambda label, done: None), task.problem
    before = problem.predict(problem.start) if task.before is None else task.before

    report("Fitting", 0.0)
    kept, values, settled = _without_wild_points(task)
    found, after = estimates(problem, values, kept), problem.predict(values)
    if all(estimate.doubt == NO_EFFECT for estimate in found.values()):
        raise InputError(f"{', '.join(task.data)}: the data do not depend on {' or '.join(found)}")
    regions = {name: rows & kept for name, rows in task.regions.items() if 0 < rows[kept].mean() < 1}
    held_out = {}
    for done, (name, rows) in enumerate(regions.items(), 1):
        report(f"Fitting without {name}", done / (len(regions) + 1))
        held_out[name] = Misfit.of(problem.errors(task.best(kept & ~rows)[0])[rows])

    errors = problem.errors(values)
    misfit, left_out = Misfit.of(errors[kept]), list(compress(task.places, ~kept))
    failures = [] if settled else ["the search did not settle on a best fit"]
    if misfit.rms > POOR:
        failures.append(
            f"the model does not describe these data: its errors are {100 * misfit.rms:.0f} % of "
            f"{task.measure} (root mean square). Check the units, and the values that were not fitted"
        )
    # A value that only rides along must not look measured. Any other is needed to give the fitted curve.
    files = task.files({name: e.value for name, e in found.items() if e.doubt != NO_EFFECT or _moved(e)})
    warnings = [*task.warnings, *_of_wild_points(left_out, errors[~kept])]
    if failures:
        found = {name: replace(e, doubt=e.doubt or "the fit has failed") for name, e in found.items()}
    else:
        warnings += _warnings(found, misfit, held_out, points_alike(problem, values, kept) > 1.0)
    return Fit(
        kind=task.kind,
        data=task.data,
        estimates=found,
        measure=task.measure,
        before=Misfit.of(problem.errors_of(before)[kept]),
        after=misfit,
        held_out=held_out,
        comparisons=[
            Comparison(
                view.along,
                Quantity(view.name, view.unit, problem.measured[view.rows], view.display_unit),
                before[view.rows],
                after[view.rows],
                view.is_curve,
            )
            for view in task.views
            if view.rows.any()
        ],
        files=files,
        notes=task.notes,
        warnings=warnings,
        failures=failures,
        left_out=left_out,
    )


def _without_wild_points(task: Task) -> tuple[Rows, Values, bool]:
    """The points that count, and what `best` gives for them. One slip of the pen would spoil every value."""
    points = len(task.problem.measured)
    kept = every = np.ones(points, bool)
    of_all = best = task.best(every)
    if not task.places or points < 3 * len(task.problem.unknowns) + 2:
        return every, *of_all
    # Wild points pull the fit, and so hide each other and make sound ones look wild. A few rounds settle it.
    for bar in (_WILD / 1.5, _WILD, _WILD, _WILD):
        sizes = np.abs(task.problem.residuals(best[0]))
        sound = sizes <= max(bar * _PER_MEDIAN * float(np.median(sizes[kept])), _LEAST_WILD)
        if sound.all():
            return every, *of_all
        if (sound != kept).any():
            kept, best = sound, task.best(sound)
    return (kept, *best) if (~kept).sum() <= max(_MOST_WILD * points, 1) else (every, *of_all)


def _of_wild_points(places: Sequence[str], errors: Array) -> Iterator[str]:
    for place, error in zip(places[:_MOST_NAMED], errors, strict=False):
        yield f"{place} is left out: the model that fits the others is {100 * error:+.0f} % from it. Check it"
    if len(places) > _MOST_NAMED:
        yield f"{len(places) - _MOST_NAMED} more rows are left out likewise. The values file lists them"


def _moved(estimate: Estimate) -> bool:
    return not math.isclose(estimate.value, estimate.start, rel_tol=1e-3)


def _warnings(
    found: Mapping[str, Estimate], misfit: Misfit, held_out: Mapping[str, Misfit], has_pattern: bool
) -> Iterator[str]:
    if has_pattern and misfit.rms > _PATTERN:
        yield (
            f"the errors of {100 * misfit.rms:.0f} % follow a pattern, so the model does not fit closely: "
            "its values only stand in for the real ones, and their intervals are widened"
        )
    for name, estimate in found.items():
        if estimate.doubt:
            yield f"{name} is not found: {estimate.doubt}"
    for region, errors in held_out.items():
        if errors.median > max(_WORSE_OUTSIDE * misfit.rms, _HARMLESS):
            yield (
                f"fitted without {region}, the model misses them by {100 * errors.median:.0f} % in the "
                "median: do not rely on it beyond the data"
            )
    if not held_out:
        yield "no region of the data could be held out, so the fit says nothing of other conditions"
