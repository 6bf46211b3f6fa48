"""Jobs to the workers and answers back. Only a few are under way at a time, so memory stays level."""

import queue
import time
import uuid
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from itertools import islice
from typing import Any

from distributed import Client, Future, KilledWorker

from ...files.errors import InputError
from ...fmu.flavours import Flavour
from .jobs import Answer, Job, run_batch, software

BATCH_SECONDS = 0.5
"""A task costs Dask some milliseconds, so short jobs travel together."""
LARGEST_BATCH = 32
BATCHES_PER_WORKER = 2
"""One running and one waiting."""
LOOK_SECONDS = 2.0
"""How often the workers are counted."""
KILLED = "its worker died, also when it ran alone: memory may have run out"


class Dispatcher:
    def __init__(self, client: Client, flavour: Flavour, on_no_workers: Callable[[], None]) -> None:
        self._client, self._flavour, self._on_no_workers = client, flavour, on_no_workers
        self._under_way: dict[Future[Any], Sequence[Job]] = {}
        self._finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        self._attachments: dict[str, tuple[bytes, Future[Any]]] = {}
        self._batch_size, self._workers, self._next_look = 1, 1, 0.0

    def answers(self, jobs: Iterator[Job]) -> Iterator[tuple[str, Answer]]:
        """Each job's key and answer, once, in the order of finishing."""
        suspects: list[Job] = []
        while True:
            self._count_workers()
            while len(self._under_way) < BATCHES_PER_WORKER * max(self._workers, 1):
                if not (batch := list(islice(jobs, self._batch_size))):
                    break
                self._submit(batch)
            if not self._under_way:
                break
            done, found = self._next_finished()
            if found is None:
                suspects += done
            else:
                yield from zip((job.key for job in done), found, strict=True)
        # Dask blames every task that a dead worker held. Alone, a job answers only for itself.
        for job in suspects:
            self._submit([job])
            yield job.key, (self._next_finished()[1] or [Answer(error=KILLED)])[0]

    def _submit(self, batch: Sequence[Job]) -> None:
        attachments = {}
        for job in batch:
            for digest, content in job.attachments.items():
                # One copy, however many jobs wait with it.
                job.attachments[digest], attachments[digest] = self._sent(digest, content)
        payloads = [job.payload for job in batch]
        future = self._task(
            "axlefmu-cases", run_batch, software(self._flavour), self._flavour, payloads, attachments
        )
        self._under_way[future] = batch
        future.add_done_callback(self._finished.put)

    def _sent(self, digest: str, content: bytes) -> tuple[bytes, Future[Any]]:
        """As a task's result, which unlike scattered data outlives the worker that holds it."""
        if digest not in self._attachments or self._attachments[digest][1].status == "error":
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._attachments[digest] = content, self._task("axlefmu-attachment", bytes, content)
        return self._attachments[digest]

    def _task(self, name: str, function: Callable[..., Any], *arguments: object) -> Future[Any]:
        self._count_workers()
        return self._client.submit(function, *arguments, key=f"{name}-{uuid.uuid4().hex}")

    def _next_finished(self) -> tuple[Sequence[Job], list[Answer] | None]:
        """A batch and its answers, or None for them if its worker died."""
        while True:
            try:
                future = self._finished.get(timeout=LOOK_SECONDS)
                answers, seconds = future.result(timeout=LOOK_SECONDS)
            except queue.Empty:
                self._count_workers()
                continue
            except TimeoutError:  # the answers were lost with their worker, and Dask is running them again
                self._finished.put(future)
                self._count_workers()
                continue
            except KilledWorker:
                return self._under_way.pop(future), None
            except (CancelledError, OSError) as error:
                raise _lost(error) from None
            self._batch_size = max(
                1, min(int(BATCH_SECONDS / max(seconds, 1e-6)), 2 * self._batch_size, LARGEST_BATCH)
            )
            return self._under_way.pop(future), answers

    def _count_workers(self) -> None:
        if self._client.status != "running":
            raise _lost(f"the connection is {self._client.status}")
        if time.monotonic() >= self._next_look:
            try:
                self._workers = len(self._client.nthreads())
            except OSError as error:
                raise _lost(error) from None
            self._next_look = time.monotonic() + LOOK_SECONDS
            if not self._workers:
                self._on_no_workers()


def _lost(cause: object) -> InputError:
    return InputError(f"the scheduler was lost ({cause}); the same command goes on from here")
