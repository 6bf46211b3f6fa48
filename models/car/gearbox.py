"""A stepped gearbox: its ratios, the schedule that picks among them, and the course of a shift."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from .._acting import acts_if
from ..checks import Check
from ..declare import Axis, boolean, choice, real, table
from ..ops import Bool, Real, both, either, minimum, negate, only_if, select
from ..tables import Table, interpolate
from ._shift_guard import ShiftGuard
from .timers import TIMER_SLACK

MOST_GEARS = 20
AUTOMATIC = 1
HUNTING_MARGIN = 1.1
"""The automatic makes no downshift that leaves the engine within this factor of the speed for an upshift."""
LONG_AGO = 1e6
"""In seconds."""


def _shift_speeds(description: str, pedals: tuple[float, ...], speeds: tuple[float, ...]) -> Table:
    return table(
        Axis("pedal", "1", "Accelerator pedal", 8, pedals, 0, 1),
        values=Axis("speed", "rad/s", description, 8, speeds, at_least=0),
    )


def _of_the_automatic(declared: Any) -> Any:
    return acts_if(acts_if(declared, gears=True), gear_control="automatic")


@dataclass
class Gearbox:
    """While `gears` is empty there is one gear, `gear_ratio`."""

    gears: Table = table(
        Axis("gear", "1", "Number of the gear: below 0 for reverse. Neutral, 0, needs no entry", MOST_GEARS),
        values=Axis("ratio", "1", "Turns per turn of the output shaft; negative for reverse", MOST_GEARS),
    )
    gear_control: int = choice(
        1, ("automatic", "input"), "Whether gear = 0 leaves the choice to the shift schedule, or is neutral"
    )
    upshift: Table = _of_the_automatic(
        _shift_speeds("Engine speed above which to shift up", (0, 0.3, 1), (230, 260, 620))
    )
    downshift: Table = _of_the_automatic(
        _shift_speeds("Engine speed below which to shift down", (0, 0.5, 1), (125, 140, 360))
    )
    least_time_in_gear: Real = _of_the_automatic(
        real(1.5, "s", "Shortest time between automatic shifts under way", at_least=0)
    )
    throttle_cut_time: Real = acts_if(
        real(0.1, "s", "Time from cutting the throttle to opening the clutch", at_least=0), gears=True
    )
    shift_time: Real = acts_if(
        real(0.1, "s", "Time for which the clutch is open", at_least=0.002), gears=True
    )
    clutch_closing_rate: Real = acts_if(
        real(400, "N.m/s", "Rise of its torque beyond the engine's, as it closes", above=0), gears=True
    )

    def has_gears(self) -> Bool:
        return self.gears.counts[0] > 0

    def checks(self) -> Iterator[Check]:
        count, numbers, ratios = self.gears.counts[0], self.gears.axes[0], self.gears.values
        has_first: Bool = count == 0
        for i, (number, ratio) in enumerate(zip(numbers, ratios, strict=True)):
            unused, has_first = count <= i, either(has_first, both(count > i, number == 1.0))
            fits = either(number * ratio > 0.0, both(number == 0.0, ratio == 0.0))
            yield Check(either(unused, fits), "gears: the ratio of gear {} must have the gear's sign", number)
            if i:
                follows = either(number == numbers[i - 1] + 1.0, both(number == 1.0, numbers[i - 1] == -1.0))
                yield Check(either(unused, follows), "gears: gear {} must follow the one before by 1", number)
                falls = either(number <= 1.0, ratio < ratios[i - 1])
                yield Check(
                    either(unused, falls), "gears: the ratio of gear {} must be below the one before", number
                )
        yield Check(has_first, "gears must have a gear 1")
        yield Check(
            either(count > 0, self.gear_control == AUTOMATIC), "gear_control is input, but gears is empty"
        )
        for name in ("upshift", "downshift"):
            yield Check(getattr(self, name).counts[0] > 0, f"{name} must have at least one point")
        for shifts in (self.upshift, self.downshift):
            for pedal in shifts.axes[0]:
                apart = interpolate(self.downshift, pedal) < interpolate(self.upshift, pedal)
                yield Check(apart, "downshift.speed must be below upshift.speed at a pedal of {}", pedal)

    def gear_checks(self, gear: Real) -> Iterator[Check]:
        yield Check(
            either(self.has_gears(), gear == 0), "gear = {} does not exist: the table gears is empty", gear
        )
        lowest, highest = self.gears.axes[0][0], self.gears.last_point(0)
        exists = either(gear == 0, both(gear >= lowest, gear <= highest))
        yield Check(exists, "gear = {} does not exist in the table gears", gear)

    def ratio(self, gear: Real) -> Real:
        return select(gear == 0.0, 0.0, interpolate(self.gears, gear))

    def first_gear(self, asked: Real, pedal: Real, output_speed: Real) -> Real:
        """The gear to start in: the lowest from which the schedule would not shift up."""
        gear = 1.0
        for _ in range(MOST_GEARS - 1):
            gear += select(self._goes_up(gear, pedal, output_speed), 1.0, 0.0)
        return select(self._is_automatic(asked), gear, asked)

    def next_gear(
        self,
        shift: "Shift",
        asked: Real,
        pedal: Real,
        output_speed: Real,
        declutched: Bool,
        guard: ShiftGuard | None = None,
        next_torque: Callable[[], Real] = lambda: 0.0,
        spin_share: Real = 0.0,
    ) -> Real:
        """`next_torque` is what the `guard` asks of the gear above."""
        gear = shift.gear
        settled = shift.elapsed > self.least_time_in_gear
        up = both(both(settled, negate(shift.under_way)), self._goes_up(gear, pedal, output_speed))
        # The wheels grip while the clutch is open, and an upshift that rests on their spin is taken back.
        gripping = (1.0 - spin_share) * output_speed
        up = only_if(up, lambda: negate(self._goes_down(gear + 1.0, pedal, gripping)), False)
        if guard:
            up = only_if(up, lambda: guard.allows(gear + 1.0, next_torque()), False)
            output_speed = guard.speed_for_downshift(output_speed)
        down = both(either(settled, declutched), self._goes_down(gear, pedal, output_speed))
        scheduled = select(gear < 1.0, 1.0, gear + select(up, 1.0, select(down, -1.0, 0.0)))
        return select(self._is_automatic(asked), scheduled, asked)

    def _is_automatic(self, asked: Real) -> Bool:
        return both(self.gear_control == AUTOMATIC, asked == 0)

    def _goes_up(self, gear: Real, pedal: Real, output_speed: Real) -> Bool:
        too_fast = self.ratio(gear) * output_speed > interpolate(self.upshift, pedal)
        return both(gear < self.gears.last_point(0), too_fast)

    def _goes_down(self, gear: Real, pedal: Real, output_speed: Real) -> Bool:
        due = both(gear > 1.0, self.ratio(gear) * output_speed < interpolate(self.downshift, pedal))
        return only_if(
            due,
            lambda: HUNTING_MARGIN * self.ratio(gear - 1.0) * output_speed < interpolate(self.upshift, pedal),
            False,
        )


@dataclass(slots=True)
class Shift:
    """The gear that is in, and the last shift: the throttle is cut, the clutch opens, and it closes again."""

    gear: Real = real(1, "1", "The gear that is in")
    ratio: Real = real(0, "1", "Its ratio")
    next_gear: Real = real(1, "1", "The gear that the shift leads to")
    next_ratio: Real = real(0, "1", "Its ratio")
    elapsed: Real = real(LONG_AGO, "s", "Time since the shift began")
    under_way: Bool = boolean(False, "Whether the clutch has yet to close")

    def closing_time(self, box: Gearbox) -> Real:
        """How long ago the clutch began to close. Until then the throttle is cut."""
        return self.elapsed - box.throttle_cut_time - box.shift_time

    def is_open(self, box: Gearbox) -> Bool:
        return either(
            self.ratio == 0.0, both(self.elapsed > box.throttle_cut_time, self.closing_time(box) <= 0.0)
        )

    def advanced(self, box: Gearbox, wanted: tuple[Real, Real], due: Bool, settled: Bool, h: Real) -> "Shift":
        """A shift that is `due` leads to the wanted gear and ratio.

        `settled` is whether the clutch has closed, or the car is too slow for it to.
        """
        later = replace(self, elapsed=minimum(self.elapsed + h, LONG_AGO))
        begins = both(self.closing_time(box) > 0.0, due)
        elapsed = select(begins, h - TIMER_SLACK, later.elapsed)
        target = select(begins, wanted, (self.next_gear, self.next_ratio))
        engaged = select(elapsed > box.throttle_cut_time, target, (self.gear, self.ratio))
        ends = both(later.closing_time(box) > 0.0, settled)
        return Shift(*engaged, *target, elapsed, either(begins, both(self.under_way, negate(ends))))
