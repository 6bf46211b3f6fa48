"""Measured stops and slip curves on snow and ice, beside the default car's."""

from functools import cache
from math import atan, inf, sin

from ...models.car import anti_lock, vehicle
from ...models.car.road import Road, Surface
from ...models.car.surfaces import SURFACES
from ...models.car.tyre import Tyre, forces, grip
from ...models.car.vehicle_variables import Inputs, Outputs, Parameters
from ...models.car.wheel import WheelInputs
from ...models.car.wheel_speeds import AxleSpeeds
from ...models.contract import Step
from .figure import Figure, Mark, Section, compared, foreseen

KMH = 1 / 3.6
STEP = 4e-3
"""In seconds. The distances are within 0.5 % of those at 1 ms."""
LONGEST_STOP = 60.0
"""In seconds."""
WITHIN = 0.1
"""The share by which a calibrated figure may miss."""

STOPS = (
    ("ADAC, dry asphalt", 100, 0, 44.2, "asphalt", Mark.PREDICTED),
    ("ADAC, wet asphalt", 80, 0, 34.9, "wet_asphalt", Mark.PREDICTED),
    ("ADAC, snow", 30, 0, 9.7, "groomed_snow", Mark.PREDICTED),
    ("ADAC, ice", 20, 0, 16.8, "ice", Mark.PREDICTED),
    ("Test D, snow, studded", 45, 5, 39.5, "packed_snow", Mark.CALIBRATED),
    ("Test D, snow", 45, 5, 40.8, "packed_snow", Mark.CALIBRATED),
    ("Test D, ice at −2.5 °C, studded", 30, 5, 24.9, "ice", Mark.PREDICTED),
    ("Test D, ice at 0.75 °C, studded", 30, 5, 30.4, "wet_ice", Mark.PREDICTED),
    ("Test D, ice at −2.5 °C", 30, 5, 31.7, "ice", Mark.PREDICTED),
    ("Test D, ice at 0.75 °C", 30, 5, 53.5, "wet_ice", Mark.CALIBRATED),
    ("Test F, snow", 40, 5, 14.0, "groomed_snow", Mark.PREDICTED),
    ("Test F, ice", 35, 5, 23.5, "cold_ice", Mark.CALIBRATED),
)
"""The test, its speeds in km/h, its tyres' median distance in metres, and the surface that stands for it."""
SNOW_CURVES = {"along": (0.408, 9.96, 1.96, 0.638), "across": (0.389, 19.6, 0.55, -2.02)}
"""Berntorp and others' μ, B, C and E on packed snow: the mean of the front and the rear tyre."""
SLIPS, FITTED_SLIP = (0.02, 0.1, 0.2, 0.5), 0.2


def stopping_distance(surface: Surface, start: float, end: float = 0.0) -> float:
    """Of the default car with `AntiLock`, from a stamp on the pedal at `start` m/s down to `end`."""
    car = vehicle.VEHICLE.derive(Parameters(initial_speed=start, road=Road(surface)))
    brakes, step = anti_lock.Parameters(), Step(0.0, STEP, STEP, True)
    state, seen = vehicle.start(car, Inputs(brake_pedal=1.0), 0.0)
    control, asked = anti_lock.start(brakes, _sensed(seen), 0.0)
    for _ in range(round(LONGEST_STOP / STEP)):
        before, pressed = seen, _pressed(asked)
        control, asked = anti_lock.advance(brakes, control, _sensed(seen), step)
        state, seen = vehicle.advance(car, state, pressed, step)
        if seen.speed <= end:
            return before.x + (seen.x - before.x) * (before.speed - end) / (before.speed - seen.speed)
    return inf


def _sensed(car: Outputs) -> anti_lock.Inputs:
    return anti_lock.Inputs(
        brake_pedal=1.0,
        vehicle_speed=car.speed,
        front=AxleSpeeds(car.front_left.speed, car.front_right.speed),
        rear=AxleSpeeds(car.rear_left.speed, car.rear_right.speed),
    )


def _pressed(asked: anti_lock.Outputs) -> Inputs:
    shares = (
        asked.front.left_release,
        asked.front.right_release,
        asked.rear.left_release,
        asked.rear.right_release,
    )
    front_left, front_right, rear_left, rear_right = (WheelInputs(brake_release=share) for share in shares)
    return Inputs(0.0, 1.0, front_left, front_right, rear_left, rear_right)


@cache
def _stop(surface: str, start: float, end: float) -> float:
    return stopping_distance(SURFACES[surface], start * KMH, end * KMH)


def _figure(name: str, published: float, ours: float, mark: Mark, form: str = ".3f") -> Figure:
    if mark is Mark.PREDICTED:
        return foreseen(name, published, ours, form)
    return compared(name, published, ours, mark, WITHIN, form)


def _stops() -> Section:
    figures = [
        _figure(f"{test}, {start} to {end} km/h, on `{on}`", metres, _stop(on, start, end), mark, ".1f")
        for test, start, end, metres, on, mark in STOPS
    ]
    method = (
        "Distances in metres, as medians over the tyres that ADAC (2025) and Vi Bilägare (2010; tests D "
        "and F) tested, presumably with ABS. They are second-hand, from tarvoraba01/Pidurdusmaa. Ours is "
        "the default car with `AntiLock`, declutched, and it has no studs. A row is calibrated if we set "
        "or picked its surface by it."
    )
    return Section("Stops on snow and ice", method, figures)


def _snow_friction(way: str, slip: float) -> float:
    tyre, slips = Tyre(), (slip, 0.0) if way == "along" else (0.0, slip)
    along, across = forces(tyre, grip(tyre, tyre.FNOMIN, SURFACES["groomed_snow"]), *slips, 20.0, True)
    return (along - across) / tyre.FNOMIN


def _curves() -> Section:
    figures = [
        _figure(
            f"Friction {way}, at a slip of {slip:g}",
            peak * sin(c * atan(b * slip - e * (b * slip - atan(b * slip)))),
            _snow_friction(way, slip),
            Mark.CALIBRATED if way == "across" or slip <= FITTED_SLIP else Mark.PREDICTED,
        )
        for way, (peak, b, c, e) in SNOW_CURVES.items()
        for slip in SLIPS
    ]
    spinning, sliding = _snow_friction("along", 100.0), _snow_friction("across", 0.5)
    figures += [
        _figure("Navin's traction, as a spinning wheel's", 0.2, spinning, Mark.CALIBRATED),
        _figure("Navin's side grip", 0.38, sliding, Mark.PREDICTED),
    ]
    method = (
        "The default tyre at its nominal load on `groomed_snow`. The curves are those of Berntorp, "
        "Olofsson, Lundahl and Nielsen (2014), as quoted in srivats2794/InputShaper. Navin and others "
        "(1996) measured a car."
    )
    series = tuple(f"Friction {way}, at a slip of {{}}" for way in SNOW_CURVES)
    return Section("Slip curves on snow", method, figures, series)


def sections() -> list[Section]:
    return [_stops(), _curves()]
