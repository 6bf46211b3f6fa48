"""A scenario's metrics, plots and expectations, checked against its systems before anything runs."""

import math
from collections.abc import Iterable, Mapping, Sequence

from ...files.errors import InputError, _errors_at, unknown_name
from ...files.quantities import to_si
from ...fmu.units import BASE_UNITS, parse_unit
from .schema import Expectation, Header, Metric
from .system import System

OWN_KEYS = ("coupling_energy", "energy_error", "trusted")
"""What the summary holds beside the metrics."""


def _signals(metric: Metric) -> list[str]:
    return [*metric.signal, *metric.over, *([metric.of] if metric.of else [])]


def _unit_of(signal: str, systems: Iterable[System]) -> str:
    return next((unit for system in systems if (unit := system.units().get(signal))), "1")


def metric_unit(metric: Metric, systems: Iterable[System]) -> str:
    known = list(systems)
    unit = "s" if metric.take == "time_to" else _unit_of(metric.signal[0], known)
    return _quotient(unit, _unit_of(metric.over[0], known)) if metric.over else unit


def _quotient(above: str, below: str) -> str:
    """A radian counts as 1, so that a speed over a yaw rate is a length."""
    try:
        top, bottom = parse_unit(above).exponents, parse_unit(below).exponents
    except ValueError:  # a user's FMU may have any unit
        return "1"
    powers = {base: top.get(base, 0) - bottom.get(base, 0) for base in BASE_UNITS if base != "rad"}
    powers = {base: power for base, power in powers.items() if power}

    def product(sign: int) -> str:
        sized = ((base, sign * power) for base, power in powers.items() if sign * power > 0)
        return ".".join(base if power == 1 else f"{base}{float(power):g}" for base, power in sized)

    over, under = product(1) or "1", product(-1)
    spelled = f"{over}/({under})" if "." in under else f"{over}/{under}" if under else over
    return next((name for name in ("N", "J", "W") if parse_unit(name).exponents == powers), spelled)


def _known_signals(where: str, systems: Mapping[str, System]) -> set[str]:
    """A metric takes a run's columns. A plot also takes inputs."""
    known = {column for system in systems.values() for column in system.units()}
    for system in systems.values() if where.startswith("plots") else ():
        known |= {f"{c.name}.{s.name}" for c in system.components.values() for s in c.having("input")}
    return known


def missing_signals(header: Header, systems: Mapping[str, System]) -> list[tuple[str, str]]:
    """Each signal that none of these systems has, after the metric or plot that wants it."""
    wanted = {"metrics": {name: _signals(m) for name, m in header.metrics.items()}, "plots": header.plots}
    missing = []
    for table, entries in wanted.items():
        known = _known_signals(table, systems)
        missing += [(f"{table}.{name}", s) for name, each in entries.items() for s in each if s not in known]
    return missing


def check_metrics(header: Header, systems: Mapping[str, System]) -> None:
    """Refuse a metric or a plot whose signal no variant has, unless a user's FMU stands where it would be."""
    for where, signal in missing_signals(header, systems):
        owners = [(s, part) for s in systems.values() if (part := s.components.get(signal.partition(".")[0]))]
        if not any(part.foreign for _, part in owners):
            raise InputError(f"{where}: {unknown_name('signal', signal, _known_signals(where, systems))}")
        for system, part in owners:
            system.warnings.append(f"{where} goes without {signal}, for which {part.model} has no port")
    for name, metric in header.metrics.items():
        if name in OWN_KEYS:
            raise InputError(f"metrics.{name}: the summary has a {name} of its own; choose another name")
        for key, given, unit in (
            ("floor", metric.floor, metric_unit(metric, systems.values())),
            ("reach", metric.reach or 0.0, _unit_of(metric.signal[0], systems.values())),
        ):
            with _errors_at(f"metrics.{name}.{key}"):
                to_si(given, unit)


def _bounds(
    expectation: Expectation, header: Header, systems: Mapping[str, System]
) -> tuple[float, float, str]:
    unit = "1" if expectation.times else metric_unit(header.metrics[expectation.metric], systems.values())
    low = -math.inf if expectation.at_least is None else to_si(expectation.at_least, unit)
    high = math.inf if expectation.at_most is None else to_si(expectation.at_most, unit)
    return low, high, unit


def check_expectations(header: Header, variants: Sequence[str], systems: Mapping[str, System]) -> None:
    for name, expectation in header.expect.items():
        with _errors_at(f"expect.{name}"):
            if expectation.metric not in header.metrics:
                raise unknown_name("metric", expectation.metric, header.metrics)
            for variant in [*expectation.variant, *filter(None, [expectation.times])]:
                if variant not in variants:
                    raise unknown_name("variant", variant, variants)
            _bounds(expectation, header, systems)
