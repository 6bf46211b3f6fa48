"""One run of one system: stepping a master and recording its rows."""

import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...files.errors import InputError
from ...fmu.flavours import Flavour
from ...fmu.store import cache_folder
from ..loading._arguments import is_plain
from ..loading.controller import PythonController
from ..loading.system import System
from ._serving import UsersPython
from ._spares import lent
from .board import ROWS_DONE, STEPS_DONE, Board
from .controller import ControllerError
from .interruptions import Overdue, heeding_ctrl_c
from .loop import native_advance
from .master import Home, Master, has_users_fmu, homes_of
from .operations import FmuError, NotFinite
from .plan import Plan, plan_of
from .process import LEAST_TIME_LIMIT, in_fresh_process, overdue
from .trace import Trace

ROUNDING = 1e-9
PROGRESS_REPORTS = 50
_TIME_FOR_A_STEP = 0.1
"""In seconds of the default time limit: a hundred times slower than real time, at the default step."""
_NATIVE_STRETCH, _PYTHON_STRETCH = 20_000, 200
"""The most steps between two looks at the clock and at Ctrl-C: under a tenth of a second."""


@dataclass(frozen=True)
class _Run:
    system: System
    flavour: Flavour
    step: float
    usual_step: float | None
    native_loop: bool
    homes: Mapping[str, Home]
    columns: Sequence[str] | None
    stretch: int
    saves_states: bool


@dataclass(frozen=True)
class _Outcome:
    seconds: float = 0.0
    failure: str | None = None
    aborted: bool = False
    ended_early: bool = False
    states: Mapping[str, bytes] = field(default_factory=dict)


def simulate(
    system: System,
    stop_time: float,
    step: float,
    output_interval: float,
    flavour: Flavour,
    progress: Callable[[float], None] | None = None,
    use_container: bool = True,
    *,
    time_limit: float | None = None,
    usual_step: float | None = None,
    columns: Sequence[str] | None = None,
    save_states: bool = False,
) -> Trace:
    """Run the exported FMUs in closed loop: with a user's FMU or controller, in a fresh process.

    Rows are a whole number of steps apart. The last is at `stop_time`, between two steps if need be.
    `use_container` allows the native loop. `usual_step` is the scenario's own, if this run repeats it.
    `columns` are those to record; by default all.
    """
    steps = math.ceil(stop_time / step - ROUNDING)
    overshoot = steps - stop_time / step
    between = overshoot > ROUNDING
    regular = np.arange(0, steps - between, max(1, round(output_interval / step)))
    marks = np.append(regular, [steps - 1, steps] if between else steps)
    plan = plan_of(system, columns)
    units = dict(plan.units)
    limit = time_limit or LEAST_TIME_LIMIT + _TIME_FOR_A_STEP * steps
    native = use_container and flavour == Flavour.native
    if native:
        native_advance()
    stretch = _NATIVE_STRETCH if native else _PYTHON_STRETCH
    if progress:
        stretch = min(stretch, math.ceil(steps / PROGRESS_REPORTS))
    run = _Run(
        system, flavour, step, usual_step, native, homes_of(system, flavour), columns, stretch, save_states
    )

    def watch(board: Board) -> None:
        if progress:
            progress(board.progress[STEPS_DONE] / steps)

    files: tuple[str, ...] = ()
    if any(component.foreign for component in system.components.values()):
        ending = in_fresh_process(_play, (run,), marks, len(units), limit, watch, _users_python(run))
        board, files = ending.board, ending.files
        outcome = ending.answer or _Outcome(failure=ending.blame(list(system.components)), aborted=True)
    else:
        board = Board(marks, len(units))
        outcome = _play_here(board, run, plan, limit, watch)

    rows, done = _rows(board, step), board.progress[STEPS_DONE]
    if outcome.ended_early:
        rows[-1, 0] = min(round(done * step, 12), stop_time)
    elif len(rows) == len(marks):
        if between:
            real = plan.is_real
            rows[-1, real] += overshoot * (rows[-2, real] - rows[-1, real])
        rows[-1, 0] = stop_time
    failure = outcome.failure and f"the run stopped after {round(done * step, 12):g} s: {outcome.failure}"
    return Trace(
        units, rows, outcome.seconds, failure, board.warnings(), outcome.aborted, outcome.states, files
    )


def _users_python(run: _Run) -> UsersPython | None:
    """Only a run whose controllers are all of the user's code, and take plain values, can share a process."""
    codes = {
        number: part.foreign
        for number, part in enumerate(run.system.components.values())
        if isinstance(part.foreign, PythonController)
    }
    if not codes:
        return None
    shares = not has_users_fmu(run.system) and is_plain([dict(code.arguments) for code in codes.values()])
    key = tuple((code.path, code.function, code.archive) for code in codes.values()) if shares else None
    return UsersPython(tuple(codes), [cache_folder(), *(home.folder for home in run.homes.values())], key)


def _rows(board: Board, step: float) -> NDArray[np.float64]:
    """Those that were taken. A run that failed at its start has one, with no values."""
    rows = board.taken_rows() if board.progress[ROWS_DONE] else np.full((1, board.rows.shape[1]), np.nan)
    rows[:, 0] = np.round(board.marks[: len(rows)] * step, 12)
    return rows


def _play_here(
    board: Board, run: _Run, plan: Plan, time_limit: float, watch: Callable[[Board], None]
) -> _Outcome:
    deadline = time.monotonic() + time_limit
    try:
        with heeding_ctrl_c() as raise_ctrl_c:

            def look() -> None:
                raise_ctrl_c()
                watch(board)
                if time.monotonic() > deadline:
                    raise Overdue

            return _play(board, run, plan, look)
    except Overdue:
        return _Outcome(failure=f"it {overdue(time_limit)}", aborted=True)


@contextmanager
def _master(board: Board, run: _Run, plan: Plan) -> Iterator[Master]:
    def new(stack: ExitStack) -> Master:
        return Master(
            *(run.system, run.flavour, run.step, stack),
            native_loop=run.native_loop,
            board=board,
            homes=run.homes,
            plan=plan,
            usual_step=run.usual_step,
        )

    with ExitStack() as stack:
        if not run.native_loop or plan.played or any(c.foreign for c in run.system.components.values()):
            yield new(stack)
        else:
            yield stack.enter_context(lent((plan, run.step), run.system, board, new))


def _play(
    board: Board, run: _Run, plan: Plan | None = None, look: Callable[[], None] = lambda: None
) -> _Outcome:
    """An FMU that refuses to start is bad input. Whatever happens later is the run's failure."""
    steps = int(board.marks[-1])
    try:
        with _master(board, run, plan or plan_of(run.system, run.columns)) as master:
            board.add_row(master.row())
            started = time.perf_counter()
            while (done := board.progress[STEPS_DONE]) < steps and not master.endings():
                look()
                master.advance(min(run.stretch, steps - done))
            seconds = time.perf_counter() - started
            for name, moment in master.endings().items():
                if done == 1 or moment <= 0:  # as one made with pythonfmu does, if do_step returns nothing
                    raise FmuError(f"{name} ended the run in its first step")
                board.warn(f"{name} ended the run at {round(moment, 12):g} s")
            if (ended := bool(master.endings())) and board.marks[board.progress[ROWS_DONE] - 1] < done:
                board.add_row(master.row())
            states = master.saved_states() if run.saves_states else {}
    except FmuError as error:
        if not board.progress[ROWS_DONE] and not isinstance(error, NotFinite | ControllerError):
            raise InputError(str(error)) from None
        return _Outcome(failure=str(error), aborted=isinstance(error, ControllerError))
    return _Outcome(seconds, ended_early=ended, states=states)
