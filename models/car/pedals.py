"""How a driver holds a speed: with both pedals, and on a hill with the brake."""

from dataclasses import dataclass

from ..declare import real
from ..ops import Bool, Real, both, clamp, maximum, minimum, negate, select

OVERSPEED = 0.2
"""In m/s. So much too fast is left to the car's drag, so that the foot does not hop between the pedals."""
CRAWL = 0.5
"""In m/s. Below it, a car that should stand is braked to rest."""
STANDING = 0.01
"""In m/s."""
STOPPING_BRAKE = 0.05
"""The brake pedal that ends a stop."""
PARKING_BRAKE = 2.0
"""Brake pedal per unit of grade. The default car needs 0.65, or twice that with one side on ice."""
STARTING_BRAKE = 1.0
"""The same while pulling away uphill, until the accelerator has taken over."""
ROLL_BACK_GAIN, CREEP_GAIN = 40.0, 1.0
"""Further brake pedal per metre that the car rolls back, and per metre that it creeps on past its stop."""
QUICKEST_BRAKE = 2.0
"""In pedal travels per second."""
RELEASE_TIME, RELEASE_GAIN = 0.5, 10.0
"""The foot eases off a holding brake over these seconds, and by this much pedal per metre of progress."""


@dataclass(slots=True)
class Habits:
    """The driver's parameters that bear on this."""

    gain: Real
    integral_gain: Real
    acceleration_gain: Real
    uses_brake: Bool
    brake_ratio: Real
    most_brake: Real


@dataclass(slots=True)
class Task:
    """Speeds and the grade count the way that the gear drives."""

    wanted_speed: Real
    wanted_acceleration: Real
    speed: Real
    grade: Real

    def error(self) -> Real:
        return self.wanted_speed - self.speed


@dataclass(slots=True)
class Feet:
    trim: Real = real(0, "1", "Integral part of the accelerator; below 0, of the brake")
    hold: Real = real(0, "1", "Brake pedal that keeps the car from rolling")


def _parks(habits: Habits, task: Task) -> Bool:
    return both(habits.uses_brake, both(task.wanted_speed <= 0.0, task.wanted_acceleration <= 0.0))


def _following(habits: Habits, trim: Real, task: Task) -> tuple[Real, Real]:
    demand = habits.gain * task.error() + trim + habits.acceleration_gain * task.wanted_acceleration
    brake = clamp(habits.brake_ratio * (-demand - habits.gain * OVERSPEED), 0.0, habits.most_brake)
    return select(_parks(habits, task), 0.0, clamp(demand, 0.0, 1.0)), brake


def pedals(habits: Habits, feet: Feet, task: Task) -> tuple[Real, Real]:
    """The accelerator and the brake."""
    pedal, brake = _following(habits, feet.trim, task)
    return pedal, select(habits.uses_brake, maximum(brake, feet.hold), 0.0)


def moved_feet(habits: Habits, feet: Feet, task: Task, h: Real) -> Feet:
    return Feet(_trimmed(habits, feet.trim, task, h), _held(habits, feet, task, h))


def _trimmed(habits: Habits, trim: Real, task: Task, h: Real) -> Real:
    brake = _following(habits, trim, task)[1]
    may_brake = both(habits.uses_brake, both(task.error() < -OVERSPEED, brake < habits.most_brake))
    lowest = select(may_brake, -1.0, minimum(trim, 0.0))
    trimmed = clamp(trim + h * habits.integral_gain * task.error(), lowest, 1.0)
    return select(both(_parks(habits, task), abs(task.speed) < CRAWL), 0.0, trimmed)


def _held(habits: Habits, feet: Feet, task: Task, h: Real) -> Real:
    pedal, brake = _following(habits, feet.trim, task)
    slow, onward = abs(task.speed) < CRAWL, maximum(task.speed, 0.0)
    parks = both(_parks(habits, task), slow)
    stopping = select(abs(task.speed) > STANDING, STOPPING_BRAKE, 0.0)
    parking = maximum(maximum(feet.hold, brake), PARKING_BRAKE * abs(task.grade) + stopping)
    eased = feet.hold - h * (feet.hold / RELEASE_TIME + RELEASE_GAIN * onward)
    starting = select(both(slow, negate(task.speed > STANDING)), STARTING_BRAKE * task.grade, 0.0)
    hold = select(parks, parking, maximum(eased, starting - habits.brake_ratio * pedal))
    slipping = ROLL_BACK_GAIN * maximum(-task.speed - STANDING / 2, 0.0) + select(
        parks, CREEP_GAIN * onward, 0.0
    )
    return clamp(hold + h * minimum(slipping, QUICKEST_BRAKE), 0.0, select(slow, 1.0, habits.most_brake))
