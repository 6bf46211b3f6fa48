"""Figures of real axles, none of them from the papers."""

import math

import numpy as np
from scipy.optimize import brentq, nnls

from ...models.hypoid.units import RPM, ZERO_CELSIUS
from ..film import Array
from ..hypoid import OperatingPoint, Settings, final_drive, torque_lost_at
from .figure import Figure, Mark, Section, bounded, compared, foreseen

TRUCK = {
    "ratio": 3.731,
    "face_width": 0.08,
    "pinion_diameter": 0.145,
    "cone_distance": 0.253,
    "pressure_angle": math.radians(22.5),
    "pinion_spiral_angle": math.radians(42),
    "ring_spiral_angle": math.radians(35),
    "contact_ratio": 1.5,
}
"""Those of the layout `truck`. The ratio is the regulation's, and the rest is assumed."""
_WHEEL_BEARINGS = 12.0
"""In N·m for both wheels, as in that layout."""
TRACTOR_TURNS = np.linspace(1.85, 9.1, 16)
"""Of the wheels, in a second."""
TRACTOR_OIL = ZERO_CELSIUS + 82
_DRAGS = ("seal_torque", "bearing_torque", "churning_torque")


def tractor_power(turns: Array) -> Array:
    """The no-load loss in W, by 40 CFR 1037.528(h)(5)."""
    return -206.841 + 239.8279 * turns + 21.27505 * turns**2


def _power(settings: Settings, turns: Array) -> Array:
    gears, speeds = final_drive(settings), 2 * math.pi * TRUCK["ratio"] * turns
    return speeds * [torque_lost_at(gears, OperatingPoint(0.0, speed, TRACTOR_OIL)) for speed in speeds]


def _bearings_power(turns: Array) -> Array:
    return 2 * math.pi * _WHEEL_BEARINGS * turns


def _lost_for(settings: Settings, wheel_torque: float, wheel_rpm: float) -> float:
    """At the pinion, of a truck's axle that gives this torque."""
    gears, ideal = final_drive(settings), wheel_torque / TRUCK["ratio"]
    speed = wheel_rpm * RPM * TRUCK["ratio"]

    def surplus(lost: float) -> float:
        return lost - torque_lost_at(gears, OperatingPoint(ideal + lost, speed, TRACTOR_OIL))

    return float(brentq(surplus, 0.0, ideal))


def _fitted_drag() -> dict[str, float]:
    """To the slower half of the tractor's curve. The loss is linear in the three torques."""
    slower = TRACTOR_TURNS[: len(TRACTOR_TURNS) // 2]
    each = [_power({**TRUCK, **dict.fromkeys(_DRAGS, 0.0), name: 1.0}, slower) for name in _DRAGS]
    whole = tractor_power(slower)
    torques, _ = nnls((np.array(each) / whole).T, 1.0 - _bearings_power(slower) / whole)
    return dict(zip(_DRAGS, torques.tolist(), strict=True))


def _truck_figures() -> list[Figure]:
    figures, ends = [], TRACTOR_TURNS[[0, -1]]
    axles: dict[str, Settings] = {
        "default gears": {"ratio": TRUCK["ratio"]},
        "sized drag": {**TRUCK, "sized_drag": True},
        "fitted drag": {**TRUCK, **_fitted_drag()},
    }
    for name, settings in axles.items():
        turns = ends[1:] if "fitted" in name else ends
        powers = _power(settings, turns) + _bearings_power(turns)
        for f, published, ours in zip(turns, tractor_power(turns), powers, strict=True):
            title = f"Tractor, f = {f:g}, {name}: loss, W"
            figures.append(foreseen(title, published, ours, ".0f"))
    ratio = TRUCK["ratio"]
    example = 845.10 - 3000 / ratio
    for name, settings in axles.items():
        title, ours = f"Truck, {name}: loss, N·m", _lost_for(settings, 3000, 100)
        figures.append(foreseen(title, example, ours, ".1f"))
    for torque, rpm in ((20_000, 100), (10_000, 200), (3000, 450)):
        default = (70 + 20 * ratio + torque / 0.98 - torque) / ratio
        title = f"EU default axle, {torque / 1000:g} kN·m at {rpm} rpm, sized drag: loss, N·m"
        ours = _lost_for(axles["sized drag"], torque, rpm)
        chosen = compared(title, default, ours, Mark.CALIBRATED, 0.1, ".0f")
        figures.append(chosen if torque == 20_000 else foreseen(title, default, ours, ".0f"))
    return figures


def _van_figures() -> list[Figure]:
    gears = final_drive()

    def lost(torque: float, rpm: float, celsius: float) -> float:
        return 100 * torque_lost_at(gears, OperatingPoint(torque, rpm * RPM, ZERO_CELSIUS + celsius)) / torque

    warm = [lost(200, rpm, 80) for rpm in (3000, 500)]
    cold, turning = lost(20, 3000, 0), torque_lost_at(gears, OperatingPoint(0.0, 30 * RPM, ZERO_CELSIUS + 20))
    exponent = 1 + math.log(cold / lost(20, 1000, 0), 3)
    return [
        bounded(
            "Van, warm and loaded: loss", "at least 6 %", f"{warm[0]:.1f} to {warm[1]:.1f} %", min(warm) >= 6
        ),
        foreseen("Van, cold and light: loss, %", 40, cold, ".0f", "up to 40"),
        foreseen("Van, cold: the power of speed that the loss grows as", 1, exponent, ".2f", "about linear"),
        bounded(
            "Turning torque of a pinion on used bearings, N·m",
            "0.9 to 1.5 (Ford), 0.6 to 1.0 (Toyota)",
            f"{turning:.2f}",
            0.6 <= turning <= 1.5,
        ),
    ]


def real_axles() -> Section:
    method = (
        "All sources are second-hand. Lost torques are at the pinion. **For your own axle, [fit the "
        "model](fitting.md).**",
        "- The tractor, of 40 CFR 1037.528(h)(5), loses `−206.841 + 239.8279·f + 21.27505·f²` W with no "
        f"load, at f wheel turns a second. We add {_WHEEL_BEARINGS:g} N·m for its wheel bearings.",
        "- The truck, of 40 CFR 1037.560(f)(3), has a ratio of 3.731. It takes 845.10 N·m to give 3000 at "
        "100 rpm.",
        "- The EU's default axle, of Regulation 2017/2400, annex VII, appendix 3, is no measurement. Its "
        "efficiency is 0.98, and its drag at the wheels `70 + 20·ratio` N·m.",
        "- The van is from the abstract of TRL Research Report 10. We run the default axle at 200 N·m, 80 "
        "°C and 3000 to 500 rpm, and cold at 20 N·m, 0 °C and 3000 rpm.",
        "- The turning torques are limits from workshop manuals. Ours is at 30 rpm and 20 °C.",
        "The first three run in our default oil at 82 °C. Sized and fitted drag use the gears of the "
        "layout `truck`, which we chose to meet the EU's loss at 20 kN·m. We chose the exponents of sized "
        "drag knowing the tractor's curve. Fitted drag is fitted to that curve's slower half.",
    )
    return Section(
        "Hypoid gears: real axles",
        "\n".join(method),
        [*_truck_figures(), *_van_figures()],
        (
            *(f"Tractor, f = {{}}, {axle}: loss, W" for axle in ("default gears", "sized drag")),
            "Truck, {} drag: loss, N·m",
            "EU default axle, {}, sized drag: loss, N·m",
        ),
    )
