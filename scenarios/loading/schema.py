"""The keys of a scenario file that are not components, and their limits."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from ...files.errors import InputError, unknown_name
from ...files.quantities import to_si
from ...files.text import quoted

FORMAT = 1
LONGEST_RUN = 1e6
"""In seconds."""
MOST_STEPS = 50_000_000
MOST_ROWS = 100_000
MOST_VARIANTS = 64
MOST_COMPONENTS = 32


def quantity(unit: str) -> Callable[[Any], Any]:
    """A validator that lets a field take a text such as "2 ms"."""
    return lambda given: to_si(given, unit) if isinstance(given, str) else given


def _listed(given: Any) -> Any:
    return [given] if isinstance(given, str) else given


def _lower(given: Any) -> Any:
    return given.lower() if isinstance(given, str) else given


def _without_false(given: Any) -> Any:
    """`name = false` takes out an entry that an extended scenario brought."""
    return (
        {name: entry for name, entry in given.items() if entry is not False}
        if isinstance(given, dict)
        else given
    )


Seconds = Annotated[float, BeforeValidator(quantity("s")), Field(strict=True)]
Names = Annotated[list[str], BeforeValidator(_listed)]
Bound = Annotated[float, Field(strict=True)] | str
"""A number in the metric's unit, or a quantity."""


class Section(BaseModel):
    """A table whose keys may have any letter case. An unknown key gets its nearest valid name."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            raise ValueError("must be a table")
        for key in given:
            if key.lower() not in cls.model_fields:
                raise unknown_name("key", key, cls.model_fields)
        return {key.lower(): value for key, value in given.items()}


class Metric(Section):
    """One number from a run."""

    signal: Annotated[Names, Field(min_length=1)]
    """Of several, the sum counts; but `max`, `min` and `peak` take the extreme of them all."""
    take: Annotated[
        Literal["final", "mean", "max", "min", "peak", "at_max_of", "time_to"], BeforeValidator(_lower)
    ] = "final"
    of: str | None = None
    """The signal whose greatest value picks the moment, for `at_max_of`."""
    least_peak: Annotated[float, Field(strict=True)] | None = None
    """For `at_max_of`: a peak of `of` below this, in SI, does not count."""
    over: Names = []
    """Divide by the same measure of these signals."""
    start: Seconds = 0.0
    end: Seconds | None = None
    floor: Bound = 0.0
    """Differences below this do not matter, however small the value."""
    reach: Bound | None = None
    """For `time_to`: the value that the signal is to reach."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.take == "time_to") != (self.reach is not None):
            raise ValueError('take = "time_to" and the key "reach" go together')
        if self.reach is not None and self.over:
            raise ValueError('take = "time_to" does not go with the key "over"')
        if (self.take == "at_max_of") != (self.of is not None):
            raise ValueError('take = "at_max_of" and the key "of" go together')
        if self.start < 0 or (self.end is not None and self.end <= self.start):
            raise ValueError("start must be at least 0, and end after it")
        return self


class Expectation(Section):
    metric: str
    variant: Names = []
    """All of them, if none is named."""
    at_least: Bound | None = None
    at_most: Bound | None = None
    times: str | None = None
    """A variant. The bounds are then multiples of its metric."""

    @model_validator(mode="after")
    def _bounded(self) -> Self:
        if self.at_least is None and self.at_most is None:
            raise ValueError("needs at_least or at_most")
        return self


class Tolerance(Section):
    """How far a signal may be from its baseline. The greater of `absolute` and `relative` counts."""

    absolute: Bound | None = None
    relative: Annotated[float, BeforeValidator(quantity("1")), Field(strict=True, ge=0, lt=1)] | None = None
    """A share of the baseline's range."""
    time: Annotated[Seconds, Field(ge=0, le=LONGEST_RUN)] | None = None
    ignore: bool | None = None


def _by_signal(given: Any) -> Any:
    """A signal's name holds dots, so without quotes it arrives as nested tables."""
    if not isinstance(given, dict):
        return given
    found: dict[str, Any] = {}

    def collect(signal: str, entry: Any) -> None:
        if not isinstance(entry, dict):
            found[signal] = entry
            return
        for key, value in entry.items():
            if isinstance(value, dict):
                collect(f"{signal}.{key}", value)
            else:
                found[signal] = {**(found[signal] if isinstance(found.get(signal), dict) else {}), key: value}

    for signal, entry in given.items():
        collect(signal, entry)
    return _without_false(found)


class PortMap(Section):
    """One variable of a user's FMU, as the scenario sees it."""

    name: str
    unit: str | None = None
    sign: Literal[1, -1] = 1


class RecordedInput(Section):
    file: str
    column: str
    unit: str | None = None
    time_column: str | None = None
    time_unit: str | None = None
    start: Bound | None = None
    """The file's time that becomes the run's 0."""
    sheet: str | None = None


def _as_list(given: Any) -> Any:
    """From Python, an array or a tuple serves too."""
    items = given.tolist() if hasattr(given, "tolist") else given
    if not isinstance(items, list | tuple):
        raise ValueError(f"takes a list, such as [0, 10], not {quoted(given)}")
    return [item.item() if hasattr(item, "item") else item for item in items]


Items = Annotated[list[Any], BeforeValidator(_as_list)]


class ScheduledInput(Section):
    time: Items
    value: Items
    unit: str | None = None
    time_unit: str | None = None


class Header(Section):
    """What all of a scenario's variants share."""

    description: str = ""
    stop_time: Annotated[Seconds, Field(gt=0, le=LONGEST_RUN)]
    step: Annotated[Seconds, Field(gt=0)] = 1e-3
    output_interval: Annotated[Seconds, Field(gt=0)] = 0.01
    verify: bool = True
    """Whether the guard repeats the run at another step."""
    select: Names = []
    """The variants to run; all, if none is named."""
    metrics: Annotated[dict[str, Metric], BeforeValidator(_without_false)] = {}
    expect: Annotated[dict[str, Expectation], BeforeValidator(_without_false)] = {}
    plots: Annotated[dict[str, Names], BeforeValidator(_without_false)] = {}
    """Each panel's title and signals."""
    tolerances: Annotated[dict[str, Tolerance], BeforeValidator(_by_signal)] = {}
    """For `check`, by signal. A `*` in a name stands for any text."""
    time_limit: Annotated[Seconds, Field(gt=0)] | None = None
    """The wall-clock time that one run may take. By default ten minutes, and 0.1 s for each step."""

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        if self.step > self.stop_time:
            raise ValueError(f"step = {self.step:g} s must be at most stop_time = {self.stop_time:g} s")
        if self.stop_time / self.step > MOST_STEPS:
            raise ValueError(f"stop_time over step is above the limit of {MOST_STEPS} steps")
        if self.stop_time / max(self.output_interval, self.step) > MOST_ROWS:
            raise ValueError(f"stop_time over output_interval is above the limit of {MOST_ROWS} rows")
        return self


S = TypeVar("S", bound=Section)


def validated(section: type[S], given: Mapping[str, Any], where: str = "") -> S:
    try:
        return section.model_validate(given)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(filter(None, (where, *map(str, first["loc"]))))
        cause = first["msg"].removeprefix("Value error, ").replace("Field required", "is missing")
        if first["type"] not in ("missing", "value_error"):
            cause = f"{cause.replace('Input should', 'it must')}, not {str(first['input'])[:80]!r}"
        raise InputError(f"{place}: {cause}" if place else cause) from None
