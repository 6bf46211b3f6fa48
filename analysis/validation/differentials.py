"""The three papers on differentials."""

from dataclasses import replace
from math import radians
from statistics import fmean
from typing import Any

from ...models.catalogue import MODELS
from ...models.contract import Step
from ...models.differentials.clutch_pack import Plates
from ...models.differentials.quaife import QuaifeGeometry
from ...models.differentials.torsen import TorsenGeometry
from .figure import Contradiction, Figure, Mark, Section, bounded, compared, foreseen

TORSEN = ((40, 0.404, 2.357), (45, 0.457, 2.684), (50, 0.520, 3.168))
"""Helix angle, lock coefficient and bias ratio."""
QUAIFE = (
    (15, 35, 2.563, 2.872),
    (17.5, 35, 2.600, 2.912),
    (20, 35, 2.644, 2.960),
    (22.5, 35, 2.696, 3.017),
    (25, 35, 2.758, 3.083),
    (20, 0, 2.102, 2.257),
    (20, 15, 2.278, 2.485),
    (20, 25, 2.431, 2.684),
    (20, 45, 2.980, 3.396),
)
"""Pressure angle, helix angle, the paper's bias ratio and that of an earlier study."""
RAMPS = ((30, 88), (40, 60), (45, 51), (50, 42), (60, 29))
"""Ramp angle, and lock in per cent: Drexler's manual of 2017, as quoted in the-vedantin/SUSDYN."""
_RADIUS, _TRACK = 10.0, 1.5
_HOLDING_GAIN = 100.0
"""In N·m·s/rad."""


def _bias_ratio(design: TorsenGeometry | QuaifeGeometry) -> float:
    coefficient = design.lock().drive_coefficient
    return (1.0 + coefficient) / (1.0 - coefficient)


def _free_wheel(case_speed: float, left_speed: float) -> Any:
    """The outputs of `OpenDifferential` once its case and its left wheel are held at these speeds."""
    model = MODELS["OpenDifferential"]
    constants = model.derive(model.parameters())
    state, out = model.start(constants, model.inputs(), 0.0)
    for i in range(2000):
        inputs = model.inputs(
            drive_torque=_HOLDING_GAIN * (case_speed - out.case_speed),
            left_load_torque=_HOLDING_GAIN * (out.left_speed - left_speed),
        )
        state, out = model.advance(constants, state, inputs, Step(i * 1e-3, 1e-3, 1e-3, True))
    return out


def kinematics() -> Section:
    jacked, turning = _free_wheel(10.0, 0.0), _free_wheel(_RADIUS, _RADIUS - _TRACK / 2)
    doubled, ratio = jacked.right_speed / jacked.case_speed, turning.right_speed / turning.left_speed
    published = (_RADIUS + _TRACK / 2) / (_RADIUS - _TRACK / 2)
    return Section(
        "Kinematics of a differential",
        "`OpenDifferential` runs with its case and one wheel held at given speeds. The turn's radius R is "
        f"{_RADIUS:g} m, and the track B is {_TRACK:g} m.",
        [
            replace(
                compared("Free wheel over case, the other held", 2.0, doubled, Mark.REPRODUCED, 1e-4),
                published="eq. 3: 2·n₂ = n₃ + n₄",
            ),
            replace(
                compared("Outer over inner wheel in a turn", published, ratio, Mark.REPRODUCED, 1e-4),
                published="eq. 4: (R + B/2)/(R − B/2)",
            ),
        ],
    )


def torsen() -> Section:
    figures, shares = [], []
    for angle, coefficient, bias_ratio in TORSEN:
        design = TorsenGeometry(helix_angle=radians(angle))
        ours = design.lock().drive_coefficient
        shares.append(50.0 * (1.0 + ours))
        figures += [
            compared(
                f"Lock coefficient at {angle}°", coefficient, ours, Mark.REPRODUCED, 0.0005 / coefficient
            ),
            compared(
                f"Bias ratio at {angle}°",
                bias_ratio,
                _bias_ratio(design),
                Mark.REPRODUCED,
                0.001 / bias_ratio,
            ),
        ]
    span = f"{min(shares):.0f} to {max(shares):.0f} %"
    figures.append(bounded("Torque to the gripping wheel", "up to 80 %", span, max(shares) <= 80))
    method = "With the paper's own dimensions and friction, at three helix angles."
    return Section("Torsen", method, figures, ("Lock coefficient at {}", "Bias ratio at {}"))


def quaife() -> Section:
    figures = []
    for pressure, helix, published, _ in QUAIFE:
        ours = _bias_ratio(QuaifeGeometry(pressure_angle=radians(pressure), helix_angle=radians(helix)))
        name = f"Bias ratio at pressure angle {pressure}°, helix angle {helix}°"
        figures.append(compared(name, published, ours, Mark.CALIBRATED, 0.001 / published))
    figures.append(Figure("Distance from experiment", "at most 12 %", "no data survive", Mark.NOT_REPRODUCED))
    ours = _bias_ratio(QuaifeGeometry(helix_angle=radians(31)))
    figures.append(
        foreseen("Bias ratio of a real one with a 31° helix, in drive", 2.1, ours, ".2f", "about 2.1")
    )
    return Section(
        "Quaife",
        "The paper's dimensions are lost, so we fitted three constants to its nine calculated ratios. That "
        "says nothing about a real differential. The last row is the only measurement we found, and "
        "nothing was tuned to it. It is Getrag Ford's test of a QDF13J, whose other dimensions differ from "
        "ours, as quoted on an owners' forum. In coast it gave 1.9.",
        figures,
        (
            "Bias ratio at pressure angle {}, helix angle 35°",
            "Bias ratio at pressure angle 20°, helix angle {}",
        ),
    )


def clutch_pack() -> Section:
    def lock(angle: float, friction: float) -> float:
        return 100 * Plates(plate_friction=friction, drive_ramp_angle=radians(angle)).lock().drive_coefficient

    friction = fmean(published / lock(angle, 1.0) for angle, published in RAMPS)
    figures = [
        replace(
            compared(
                f"Lock at a ramp of {angle}°, %",
                published,
                lock(angle, friction),
                Mark.CALIBRATED,
                0.02,
                ".1f",
            ),
            published=str(published),
        )
        for angle, published in RAMPS
    ]
    return Section(
        "Clutch pack",
        "These are the maker's calculations for a Formula Student differential: Drexler's manual of 2017, "
        "as quoted in the-vedantin/SUSDYN. It gives no dimensions, so we fitted the friction of our "
        f"default plates: {friction:.3f}.",
        figures,
        ("Lock at a ramp of {}, %",),
    )


def contradictions() -> list[Contradiction]:
    *_, paper, earlier = max(QUAIFE, key=lambda row: 1.0 - row[2] / row[3])
    arithmetic = f"its table: 1 − {paper:.3f}/{earlier:.3f} = {100 * (1.0 - paper / earlier):.1f} %"
    return [Contradiction("Quaife: distance from an earlier study", "at most 12 %", arithmetic)]
