"""The rolling road: dynamometers turn the drive shafts faster than the road, a level at a time."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import chain, compress

import numpy as np
from numpy.typing import NDArray

from ...files.errors import InputError
from ...fmu.flavours import Flavour
from ...models.car._dynamometer import DYNAMOMETER
from ...models.car.chassis import GRAVITY
from ..judging._logged import logged_warnings
from ..loading.schema import Header
from ..loading.system import Component, Connection, End, Series, System
from ..running.simulation import simulate
from ..running.trace import Trace
from .bench import CRAWL, Bench

Numbers = NDArray[np.float64]

_LONGEST_STEP = 1e-3
_ROW_TIME = 0.01
_RUN_IN = 2.0
"""In seconds, to reach the first level: dogs engage, controllers wake, and the springs settle."""
_CHANGE = 0.25
"""The share of a level's time in which the speed rises to it. Its last half is measured."""
_DROOP = 0.1
"""The share of its speed that a dynamometer loses at a pull of the vehicle's weight."""
_STANDING = 1e-3
"""In rad/s."""
_UNLOADED = 1e-3
"""In newtons."""
_SIDES = ("left", "right"), ("front", "rear"), ("first", "second"), ("slip",)
_OF_A_WHEEL = ("slip_speed", "slip_ratio", "force", "normal_load")


class RigFailure(Exception):
    """An FMU stopped during the test."""


@dataclass(frozen=True)
class Levels:
    """What was measured at each level. The arrays have a row for each."""

    overspeeds: Numbers
    """A column for each drive: the share by which its dynamometer aims to outrun the road."""
    pull: Numbers
    drift: Numbers
    """The change of the pull while it was measured."""
    wheels: Mapping[str, Numbers]
    """By a wheel's output, with a column for each wheel."""
    slips: Mapping[str, Numbers]
    """By part, in rad/s."""
    front_lifts: NDArray[np.bool_]
    engine_falls_short: NDArray[np.bool_]
    warnings: tuple[str, ...]

    @property
    def spin(self) -> Numbers:
        """The speed over the road of the fastest tread."""
        fastest: Numbers = self.wheels["slip_speed"].max(axis=1)
        return fastest


@dataclass(frozen=True)
class Rig:
    bench: Bench
    header: Header
    flavour: Flavour
    rolling: Numbers
    """Each drive shaft's speed while the wheels only roll."""
    spin: float
    """In m/s: the fastest that a tread may pass over the road."""
    patience: int = 1
    """How often each level is repeated. A controller that winds up then shows each pull that it passes."""
    is_capped: bool = False
    """Whether the dynamometers give no more than the engines do at full pedal."""

    @classmethod
    def under(cls, bench: Bench, header: Header, flavour: Flavour, spin: float) -> "Rig":
        """The road turns the driveline first, which tells its ratios, and whether it is in reverse gear."""
        idle = cls(bench, header, flavour, np.zeros(len(bench.drives)), spin)
        speeds = [str(drive.speed) for drive in bench.drives]
        gears = {i: f"{name}.direction" for i, name in enumerate(map(bench.engine_of, bench.drives)) if name}
        trace = idle._run(np.array([0.0, _RUN_IN]), np.zeros((2, len(speeds))), [*speeds, *gears.values()])
        rolling = np.array([max(trace[name][[0, -1]], key=abs) for name in speeds])
        for drive in compress(bench.drives, np.abs(rolling) < _STANDING):
            raise InputError(f"{drive.speed} stands while the wheels roll: is a dog or a clutch open?")
        if gears and all(trace[name][-1] * rolling[i] < 0 for i, name in gears.items()):
            return replace(idle.with_vehicle({"initial_speed": -CRAWL}), rolling=-rolling)
        return replace(idle, rolling=rolling)

    def with_vehicle(self, values: Mapping[str, float]) -> "Rig":
        return replace(self, bench=self.bench.with_values(values))

    def measure(self, overspeeds: Numbers, dwell: float) -> Levels:
        """Each level lasts `dwell` seconds."""
        bench, overspeeds = self.bench, overspeeds.repeat(self.patience, axis=0)
        starts = _RUN_IN * self.patience + dwell * np.arange(len(overspeeds))
        corners = [0.0, starts[0] / 2, *np.column_stack([starts, starts + _CHANGE * dwell]).flat]
        held = np.vstack([0 * overspeeds[:1], overspeeds[:1], overspeeds[:1], overspeeds.repeat(2, axis=0)])
        pull, places = f"{bench.vehicle}.pull", _slipping_places(bench.system)
        places = {part: speeds for part, speeds in places.items() if not part.startswith(f"{bench.vehicle}.")}
        wheels = {name: [f"{bench.vehicle}.{wheel}.{name}" for wheel in bench.wheels] for name in _OF_A_WHEEL}
        torques = {
            i: (f"{_name(i)}.output_torque", str(drive.engine_torque))
            for i, drive in enumerate(bench.drives)
            if drive.engine_torque
        }
        columns = [pull, *chain(*places.values(), *wheels.values(), *torques.values())]
        trace = self._run(np.array([*corners, starts[-1] + dwell]), self.rolling * (1.0 + held), columns)

        def means(column: str, first: float = 0.5, last: float = 1.0) -> Numbers:
            begins, ends = (np.searchsorted(trace.time, starts + share * dwell) for share in (first, last))
            sums = np.append(0.0, trace[column].cumsum())
            found: Numbers = (sums[ends] - sums[begins]) / (ends - begins)
            return found

        leading = wheels["normal_load"][:2] if bench.way > 0 else wheels["normal_load"][-2:]
        front_load = sum(trace[column] for column in leading)
        is_short = [np.zeros(len(starts), bool)]
        is_short += [np.sign(self.rolling[i]) * (means(a) - means(b)) > 0 for i, (a, b) in torques.items()]
        ways = dict.fromkeys(_OF_A_WHEEL, bench.way) | {"normal_load": 1.0}
        engines = tuple(f"{name}: " for name in map(bench.engine_of, bench.drives) if name)
        return Levels(
            overspeeds,
            pull=bench.way * means(pull),
            drift=means(pull, 0.75, 1.0) - means(pull, 0.5, 0.75),
            wheels={name: ways[name] * np.column_stack([*map(means, each)]) for name, each in wheels.items()},
            slips={part: means(one) - sum(map(means, others)) for part, (one, *others) in places.items()},
            front_lifts=np.minimum.reduceat(front_load, np.searchsorted(trace.time, starts)) < _UNLOADED,
            engine_falls_short=np.any(is_short, axis=0),
            # It is the dynamometers that take the engines past their limits.
            warnings=tuple(
                each for each in logged_warnings(bench.system, trace) if not each.startswith(engines)
            ),
        )

    def _run(self, times: Numbers, targets: Numbers, columns: list[str]) -> Trace:
        system = self.bench.system
        components, connections = dict(system.components), list(system.connections)
        force_per_speed = self.bench.value("mass") * GRAVITY / (_DROOP * CRAWL)
        for i, (drive, rolling) in enumerate(zip(self.bench.drives, self.rolling, strict=True)):
            damping = force_per_speed * (CRAWL / rolling) ** 2 if rolling else 0.0
            values = {"damping": damping, "is_capped": self.is_capped and bool(drive.engine_torque)}
            played = {"target_speed": Series(times, targets[:, i], "the test", holds_ends=True)}
            components[_name(i)] = machine = Component(_name(i), DYNAMOMETER.name, None, values, played)
            own = {name: End(machine.name, signal) for name, signal in machine.signals.items()}
            wires = [
                (own["output_torque"], drive.torque),
                (own["output_inertia"], drive.inertia),
                (drive.speed, own["output_speed"]),
                (drive.engine_torque, own["most_torque"]),
            ]
            connections = [c for c in connections if c.target not in (drive.torque, drive.inertia)]
            connections += [Connection(source, target) for source, target in wires if source and target]
        usual = self.header.step
        step = usual / np.ceil(usual / _LONGEST_STEP - 1e-9)
        timing = float(times[-1]), float(step), _ROW_TIME
        trace = simulate(
            System(components, connections),
            *timing,
            self.flavour,
            usual_step=usual,
            columns=[*dict.fromkeys(columns)],
        )
        if trace.failure:
            raise RigFailure(f"on the rolling road, {trace.failure}")
        return trace


def _name(drive: int) -> str:
    """No component of a scenario can have it."""
    return f"dynamometer-{drive + 1}"


def _slipping_places(system: System) -> dict[str, tuple[str, ...]]:
    """Of each differential and coupling: its slip, or the two outputs whose difference that is."""
    found = {}
    for name, part in system.components.items():
        outputs = dict.fromkeys(f"{name}.{signal.name}" for signal in part.having("output"))
        for owner in dict.fromkeys(output.rpartition(".")[0] for output in outputs):
            for speeds in ([f"{owner}.{leaf}_speed" for leaf in leaves] for leaves in _SIDES):
                if all(speed in outputs for speed in speeds):
                    found[owner] = tuple(speeds)
    return found
