"""A controller in Python as a component: a function or a class, with the signals that it reads and writes."""

import ast
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any

from pydantic import Field

from ..._settings.settings import path_from
from ...files.errors import InputError, _errors_at, unknown_name
from ...files.unchanged import shared
from ._arguments import in_si, is_plain, texts_in
from ._pickles import pickled_with_code, unpickled
from .components import Setting, _chosen_model, last
from .schema import Names, Seconds, Section, validated
from .system import Component, End, ForeignFmu, Signal, System
from .wiring import _end

KEY = "python"
TIME = "time"
LIMIT_BYTES = 1_000_000
_READS = "reads."
_MODULE = "axlefmu_controller"


class Controller(dict[str, Any]):
    """A controller's keys, for the settings of a run: `{"traction": Controller(function, reads, writes)}`.

    `python` is called every `sample_time` with the values of `reads`, and returns those of `writes`, all in
    SI. A class is instantiated first. `parameters` go to the function, or to the class.
    """

    def __init__(
        self,
        python: Callable[..., Any] | str | Path,
        reads: Sequence[str],
        writes: Sequence[str],
        sample_time: float | str = 0.01,
        **parameters: Any,
    ) -> None:
        super().__init__(python=python, reads=reads, writes=writes, sample_time=sample_time, **parameters)


class _Keys(Section):
    reads: Names = Field(default_factory=list)
    writes: Names
    sample_time: Annotated[Seconds, Field(gt=0)] = 0.01


@dataclass(frozen=True)
class PythonController(ForeignFmu):
    """To the wiring it is a user's FMU. `archive` holds its file, or else the pickled function or class."""

    path: str = ""
    function: str = ""
    """The file, and the name in it."""
    reads: tuple[str, ...] = ()
    writes: tuple[str, ...] = ()
    """Its signals, in the order of its arguments and of its results."""
    arguments: Mapping[str, Any] = field(default_factory=dict)
    written: Mapping[str, Any] = field(default_factory=dict)
    """The arguments that hold a text, as they were before quantities became numbers."""

    @property
    def sources(self) -> list[str]:
        return [name.removeprefix(_READS) for name in self.reads]

    def fresh_copy(self) -> Any:
        """The function or class with its globals as they began, so that no run inherits another's state."""
        if not self.path:
            return unpickled(self.archive)
        module = sys.modules[_MODULE] = ModuleType(_MODULE)
        module.__file__ = self.path
        exec(compile(self.archive, self.path, "exec", dont_inherit=True), vars(module))
        return getattr(module, self.function)


def is_controller(settings: Sequence[Setting]) -> bool:
    return last(settings, KEY) is not None and not (_chosen_model(settings) or last(settings, "fmu"))


def add_controllers(system: System, settings: Mapping[str, Sequence[Setting]]) -> dict[str, str]:
    """Adds each one, unless it has `python = false`. Gives their connections, as target and source."""
    wanted: dict[str, tuple[_Keys, PythonController]] = {}
    connections: dict[str, str] = {}
    # All outputs come first, so that one controller can read what another writes.
    for name, given in settings.items():
        chosen = last(given, KEY)
        if chosen and chosen.value is not False:
            own = {s.key.lower(): s.value for s in given if s.key.lower() in _Keys.model_fields}
            keys = validated(_Keys, {k: list(v) if isinstance(v, tuple) else v for k, v in own.items()}, name)
            targets = [_target(system, name, target, connections) for target in keys.writes]
            outputs = {str(end): _signal(str(end), end, "output") for end in targets}
            written = {s.key: s.value for s in given if s.key.lower() not in (KEY, *own)}
            code = replace(
                _code(name, chosen, written),
                signals=outputs,
                writes=tuple(outputs),
                arguments={key: in_si(value) for key, value in written.items()},
                written={key: value for key, value in written.items() if any(texts_in(value))},
            )
            wanted[name] = keys, replace(code, fixed_step=True, own_step=keys.sample_time)
            system.components[name] = Component(name, code.file_name, code)
    for name, (keys, code) in wanted.items():
        signals, reads = dict(code.signals), []
        for source in keys.reads:
            if source.lower() == TIME:
                reads.append(TIME)
                continue
            end = _named(system, f"{name}.reads", source, "source")
            reads.append(signal := f"{_READS}{end}")
            signals[signal] = _signal(
                signal, end, "parameter" if end.signal.causality == "parameter" else "input"
            )
            connections[f"{name}.{signal}"] = str(end)
        system.components[name].foreign = replace(code, signals=signals, reads=tuple(reads))
    return connections


def _named(system: System, key: str, name: str, role: str) -> End:
    try:
        return _end(system, name, role)
    except InputError as error:
        cause = str(error).removeprefix("connections: ").partition("; write target")[0]
        raise InputError(f"{key}: {cause}") from None


def _target(system: System, name: str, target: str, connections: dict[str, str]) -> End:
    end = _named(system, f"{name}.writes", target, "target")
    if end.signal.causality != "input":
        raise InputError(f"{name}.writes: {end} is a parameter, and a controller can write inputs only")
    if str(end) in connections:
        raise InputError(f"{name}.writes: {connections[str(end)].partition('.')[0]} writes {end} already")
    owner = system.components[end.component]
    if end.signal.name in owner.values or end.signal.name in owner.recorded:
        system.warnings.append(f"{name} writes {end}, so the value that is given for it is not used")
        owner.values.pop(end.signal.name, None)
        owner.recorded.pop(end.signal.name, None)
    connections[str(end)] = f"{name}.{end}"
    return end


def _signal(name: str, like: End, causality: Any) -> Signal:
    return Signal(name, name, 0, like.signal.type, causality, like.signal.unit, like.signal.description)


def _code(name: str, setting: Setting, arguments: dict[str, Any]) -> PythonController:
    with _errors_at(f"{name}.{KEY}"):
        if callable(setting.value):
            called = getattr(setting.value, "__name__", type(setting.value).__name__)
            content = pickled_with_code(setting.value, same_enums=not is_plain(arguments))
            return PythonController(called, content, "", "", {})
        file, _, function = str(setting.value).rpartition(".py:")
        if not file or not function.isidentifier():
            raise InputError(f'write it as "file.py:name", not {str(setting.value)[:80]!r}')
        path = path_from(f"{file}.py", setting.folder)
        source, names = shared(_read, path)
        if function not in names:
            raise InputError(f"{path}: {unknown_name('function or class', function, names)}")
        return PythonController(path.name, source, "", "", {}, path=str(path.absolute()), function=function)


def _read(path: Path) -> tuple[bytes, list[str]]:
    """A file, and the names that it defines. It is not run here."""
    try:
        if not path.is_file():
            raise InputError(f"{path}: there is no such file")
        if path.stat().st_size > LIMIT_BYTES:
            raise InputError(f"{path} is above the limit of {LIMIT_BYTES} bytes")
        source = path.read_bytes()
        nodes = list(ast.walk(ast.parse(source, path.name)))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (SyntaxError, ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid Python: {error}") from None
    defined = [node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)]
    assigned = [n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)]
    return source, [*defined, *assigned, *(n.asname or n.name for n in nodes if isinstance(n, ast.alias))]
