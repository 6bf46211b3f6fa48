"""One variant of one case, packed for a worker that shares no files with the client, and run there."""

import hashlib
import io
import json
import pickle
import threading
import time
import weakref
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cache, lru_cache
from importlib.metadata import PackageNotFoundError, version
from operator import attrgetter
from pathlib import Path
from typing import Any

from ...files.errors import InputError
from ...fmu.flavours import Flavour
from ...fmu.sources import SOURCES, fingerprint
from ..loading._pickles import SetsInOrder, unpickled
from ..loading.schema import MOST_VARIANTS, Header
from ..loading.system import Connection, ForeignFmu, Series, Signal, System
from ..results import figures
from ..runner import run_variant
from ..running.master import own_home
from ._files import digests, named_files

_TOOLS = {Flavour.native: ("ziglang",), Flavour.python: ("pythonfmu",)}
_NO_EFFECT_ON_A_RUN = {"description", "select", "expect", "plots", "time_limit"}
_PROTOCOL = 5
_LEAST_ATTACHMENT = 10_000
"""In bytes. What is smaller, such as a schedule, may differ in each case, and travels with it."""
_ROOT = Path(__file__).parents[2]
_CODE = fingerprint(
    SOURCES
    | {
        path.relative_to(_ROOT).as_posix(): path.read_bytes().replace(b"\r\n", b"\n")
        for folder in ("scenarios", "_settings", "files")
        for path in (_ROOT / folder).rglob("[!.]*")
        if path.suffix in (".py", ".c")
    }
)
_one_at_a_time = threading.Lock()
"""FMPy changes the process's directory while it loads an FMU, and users' FMUs need not be thread-safe."""


@dataclass(frozen=True)
class Job:
    key: str
    """A digest of all that decides its numbers. Jobs with one key are run once."""
    payload: bytes
    attachments: dict[str, bytes]
    """Users' FMUs and recordings by their digests. They are large, so each travels once."""


@dataclass(frozen=True)
class Answer:
    figures: dict[str, float | bool] = field(default_factory=dict)
    """As in a run's summary. Empty if the run failed."""
    error: str = ""
    """Why it failed, or why it cannot be trusted."""
    warnings: list[str] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)
    """The digest of each file that the user's code may have read. It holds while they stay as they are."""


@cache
def software(flavour: Flavour) -> dict[str, str]:
    """What turns a job into numbers in this process."""

    def installed(name: str) -> str:
        try:
            return version(name)
        except PackageNotFoundError:
            return "missing"

    return {"axlefmu's sources": _CODE} | {
        name: installed(name) for name in ("axlefmu", "fmpy", *_TOOLS[flavour])
    }


def require_software(expected: Mapping[str, str], flavour: Flavour) -> None:
    here = software(flavour)
    if other := [
        f"{name} {here.get(name)}, not {want}" for name, want in expected.items() if here.get(name) != want
    ]:
        raise InputError(f"a worker would give other numbers than this machine, as it has {'; '.join(other)}")


class _Packer(pickle.Pickler):
    """Equal values give equal bytes. With `attachments`, large parts go there and leave their digest."""

    def __init__(self, file: io.BytesIO, attachments: dict[str, bytes] | None) -> None:
        super().__init__(file, _PROTOCOL)
        self.fast = True  # no memo, which would record which of the equal values are one object
        self._attachments = attachments

    def reducer_override(self, value: Any) -> Any:
        if type(value) is Signal:  # a dataclass with slots is slow to give its state
            return Signal, _fields_of_signal(value)
        if self._attachments is None or not isinstance(value, ForeignFmu | Series):
            return NotImplemented
        if (packed := _packed_parts.get(id(value))) is None:
            content = _packed(value, None)
            packed = _packed_parts[id(value)] = hashlib.sha256(content).hexdigest(), content
            weakref.finalize(value, _packed_parts.pop, id(value))
        digest, content = packed
        if len(content) < _LEAST_ATTACHMENT:
            return unpickled, (content,)
        self._attachments[digest] = content
        return _attached, (digest,)


class _SetPacker(_Packer, SetsInOrder):
    """It is slower, so it is spared the header and the connections, which hold no set."""


_fields_of_signal = attrgetter(*(each.name for each in fields(Signal)))


_packed_parts: dict[int, tuple[str, bytes]] = {}
"""The digest and the bytes of each user's FMU and series, while it lives: many cases share one."""


def _packed(value: object, attachments: dict[str, bytes] | None, packer: type[_Packer] = _SetPacker) -> bytes:
    file = io.BytesIO()
    packer(file, attachments).dump(value)
    return file.getvalue()


_at_hand: dict[str, ForeignFmu | Series] = {}
"""In a worker: the attachments of the batch that is running."""


def _attached(digest: str) -> ForeignFmu | Series:
    return _at_hand[digest]


_setups: deque[tuple[Header, list[Connection], bytes]] = deque(maxlen=MOST_VARIANTS)
"""The last that were packed. A variant has the same one in most cases."""


def _packed_setup(header: Header, system: System) -> bytes:
    for known, connections, content in list(_setups):
        if known is header and connections == system.connections:
            return content
    content = _packed((header.model_dump(exclude=_NO_EFFECT_ON_A_RUN), system.connections), None, _Packer)
    _setups.append((header, list(system.connections), content))
    return content


def job_for(header: Header, system: System, flavour: Flavour) -> Job:
    attachments: dict[str, bytes] = {}
    payload = _packed((_packed_setup(header, system), replace(system, connections=[])), attachments)
    key = fingerprint({"payload": payload, "flavour": flavour, "software": json.dumps(software(flavour))})
    # A finished run stays in the journal when the limit is raised for the others.
    return Job(key, pickle.dumps((payload, header.time_limit)), attachments)


def _unpacked(payload: bytes) -> tuple[Header, System]:
    content, time_limit = pickle.loads(payload)
    setup, system = unpickled(content)
    header, system.connections = _setup(setup, time_limit)
    return header, system


@lru_cache(maxsize=64)
def _setup(content: bytes, time_limit: float | None) -> tuple[Header, list[Connection]]:
    """Most cases have the same one, and no run alters it."""
    keys, connections = unpickled(content)
    return Header.model_validate(keys | {"time_limit": time_limit}), connections


def run_batch(
    expected: Mapping[str, str], flavour: Flavour, payloads: Sequence[bytes], attachments: Mapping[str, bytes]
) -> tuple[list[Answer], float]:
    """A worker's task: each job's answer, and the seconds that a job took.

    It raises only for a fault of the worker's own, which no case is to blame for.
    """
    require_software(expected, flavour)
    with _one_at_a_time:
        _at_hand.update({digest: unpickled(content) for digest, content in attachments.items()})
        try:
            jobs = [_unpacked(payload) for payload in payloads]
        finally:
            _at_hand.clear()
        for model in {
            c.definition for _, system in jobs for c in system.components.values() if not c.foreign
        }:
            own_home(model, flavour)
        started = time.perf_counter()
        answers = [_answer(header, system, flavour) for header, system in jobs]
        return answers, (time.perf_counter() - started) / len(jobs)


def _answer(header: Header, system: System, flavour: Flavour) -> Answer:
    named = digests(named_files(system))
    try:
        result = run_variant(header, system, flavour)
    except InputError as error:
        return Answer(error=str(error))
    except Exception as error:  # whatever one case meets, the others go on
        return Answer(error=f"{type(error).__name__}: {error}")
    if result.verdict.still_fails:
        return Answer(error=str(result.verdict), warnings=result.warnings)
    doubt = "" if result.verdict.trusted else str(result.verdict)
    return Answer(figures(result), doubt, result.warnings, digests(result.trace.files_read) | named)
