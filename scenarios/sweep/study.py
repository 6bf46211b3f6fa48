"""A whole sweep: from the keys to vary to a row for each case and variant."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib.util import find_spec
from itertools import chain
from pathlib import Path
from typing import Any

from ...files.errors import InputError
from ...fmu.build import require
from ...fmu.flavours import Flavour, default_flavour
from ..runner import Progress
from ._files import digests
from .cases import Case, cases_of
from .jobs import Answer, Job, job_for
from .journal import open_journal
from .loading import Loader
from .table import Row, Rows, Sweep

MOST_ROWS = 500_000
MOST_WORKERS = 256
HOW_TO_GET_SWEEPS = "a sweep needs Dask distributed: pip install 'axlefmu[sweep]'"


def sweep(
    scenario: str | Path,
    vary: Mapping[str, str | Iterable[Any]],
    settings: Mapping[str, Any] | None = None,
    *,
    samples: int | None = None,
    seed: int = 0,
    flavour: Flavour | str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    journal: Path | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Run a scenario's variants for each combination of `vary`, such as `{"vehicle.mass": "1 t:2 t:5"}`.

    Runs that `journal` holds are not repeated, and new ones are added to it. Local workers import the main
    module, so a script must call this under `if __name__ == "__main__":`.
    """
    if not find_spec("distributed"):
        raise InputError(HOW_TO_GET_SWEEPS)
    if workers is not None and scheduler is not None:
        raise InputError("a scheduler brings its own workers: give either its address or their number")
    if workers is not None and not 1 <= workers <= MOST_WORKERS:
        raise InputError(f"the number of workers must be from 1 to {MOST_WORKERS}, not {workers}")
    flavour = Flavour(flavour or default_flavour())
    require(flavour)
    cases = cases_of(vary, samples, seed)
    loader = Loader(scenario, settings or {}, cases)
    variants = list(loader.example.variants)
    if len(cases) * len(variants) > MOST_ROWS:
        raise InputError(
            f"{len(cases)} cases of {len(variants)} variants are above the limit of {MOST_ROWS} rows"
        )

    with open_journal(journal) as (journalled, record):
        edited = _edited_files(journalled)
        answers = {key: each for key, each in journalled.items() if edited.isdisjoint(each.files.items())}
        ledger = _Ledger(loader, cases, flavour, answers, progress or (lambda label, done: None))
        for key, answer in _answers(ledger, workers, scheduler):
            # A failure may be the machine's and not the case's, so it is tried again next time.
            if answer.figures:
                record(key, answer)
            ledger.enter(key, answer)
    edited = set() if scheduler else _edited_files(answers)  # a cluster may have files of its own
    changed = sorted({f"{name} changed while the sweep was running" for name, _ in edited})
    return Sweep(
        loader.example,
        dict(settings or {}),
        flavour,
        None if samples is None else seed,
        loader.columns,
        Rows(ledger.rows()),
        ledger.resumed,
        loader.example_case,
        [*loader.warnings, *changed],
    )


def _edited_files(answers: Mapping[str, Answer]) -> set[tuple[str, str]]:
    """Each file, with a digest that an answer has of it and that it has no longer."""
    listed = {pair for answer in answers.values() for pair in answer.files.items()}
    return listed - digests(name for name, _ in listed).items()


class _Ledger:
    """Which job answers for each row, and how far they are."""

    def __init__(
        self,
        loader: Loader,
        cases: Sequence[Case],
        flavour: Flavour,
        answers: dict[str, Answer],
        progress: Progress,
    ) -> None:
        self._loader, self._cases, self._answers, self._progress = loader, cases, answers, progress
        self._journalled = set(answers)
        self._entries: list[tuple[int, str, str]] = []
        """Each row's case, variant and key."""
        self._waiting: dict[str, int] = {}
        """The number of rows that wait for each job under way."""
        self._done = self.resumed = 0
        self.flavour, self.size = flavour, len(cases) * len(loader.example.variants)

    def jobs(self) -> Iterator[Job]:
        """Those still to be run. Each is loaded only when it is asked for, while the workers are busy."""
        for number, case in enumerate(self._cases):
            for variant in self._loader.example.variants:
                job = self._job(case, variant)
                self._entries.append((number, variant, job.key))
                if job.key in self._answers:
                    self.resumed += job.key in self._journalled
                    self._advance(1)
                else:
                    self._waiting[job.key] = self._waiting.get(job.key, 0) + 1
                    if self._waiting[job.key] == 1:
                        yield job

    def _job(self, case: Case, variant: str) -> Job:
        try:
            return job_for(*self._loader.load(case, variant), self.flavour)
        except InputError as error:
            self._answers[key := f"refused: {error}"] = Answer(error=str(error))
            return Job(key, b"", {})

    def enter(self, key: str, answer: Answer) -> None:
        self._answers[key] = answer
        self._advance(self._waiting.pop(key))

    def _advance(self, rows: int) -> None:
        self._done += rows
        # A log gets a line for each new label, so the label moves in tenths.
        self.report(f"{10 * self._done // self.size * 10} % of {len(self._cases)} cases")

    def report(self, label: str) -> None:
        self._progress(f"{self._loader.example.name}: {label}", self._done / self.size)

    def rows(self) -> list[Row]:
        self._check_files()
        values = [{c.key: c.cell(case[c.key]) for c in self._loader.columns} for case in self._cases]
        return [Row(n + 1, variant, values[n], self._answers[key]) for n, variant, key in self._entries]

    def _check_files(self) -> None:
        """Tyre files, recordings and FMUs are read for each case, so a change would mix two studies."""
        may_name_files = [column.key for column in self._loader.columns if column.unit is None]
        seen = set()
        for number, variant, key in self._entries:
            case = self._cases[number]
            files = (variant, *(str(case[name]) for name in may_name_files))
            if files not in seen and self._answers[key].figures:
                seen.add(files)
                if self._job(case, variant).key != key:
                    raise InputError("a file that the scenario names changed during the sweep: run it again")


def _answers(ledger: _Ledger, workers: int | None, scheduler: str | None) -> Iterator[tuple[str, Answer]]:
    jobs = ledger.jobs()
    if (first := next(jobs, None)) is None:
        return
    from .cluster import existing_cluster, local_cluster
    from .dispatch import Dispatcher

    ledger.report("starting the workers" if scheduler is None else f"connecting to {scheduler}")
    with (
        local_cluster(workers, ledger.size)
        if scheduler is None
        else existing_cluster(scheduler, ledger.flavour)
    ) as client:
        dispatcher = Dispatcher(client, ledger.flavour, lambda: ledger.report("waiting for a worker"))
        yield from dispatcher.answers(chain([first], jobs))
