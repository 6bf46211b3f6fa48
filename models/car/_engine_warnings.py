"""What `Powertrain` warns of."""

from collections.abc import Iterator
from functools import reduce
from typing import Any

from .._acting import Scope
from ..checks import Check
from ..ops import Real, both, either, maximum, negate, select
from .gearbox import AUTOMATIC

OVER_REV = 1.05
_FAR_PAST_THE_LIMIT, _SHORT_OF_THE_LIMIT = 2.0, 0.8


def of_values(p: Any, scope: Scope) -> Iterator[Check]:
    box, curve = p.gearbox, p.torque_curve
    in_use = (select(box.upshift.counts[0] > i, speed, 0.0) for i, speed in enumerate(box.upshift.values))
    upshift: Real = reduce(maximum, in_use)
    shifts = both(box.has_gears(), both(box.gear_control == AUTOMATIC, scope["gear"] == 0))
    yield Check(
        either(negate(shifts), upshift < p.rev_limit),
        f"{scope.prefix}upshift.speed reaches {{}} rad/s, which is not below rev_limit, "
        "so at that pedal the gearbox never shifts up: lower upshift and downshift",
        upshift,
    )
    yield Check(
        either(curve.counts[0] < 2, curve.axes[0][1] <= _FAR_PAST_THE_LIMIT * p.rev_limit),
        f"{scope.prefix}torque_curve.speed lies far past rev_limit: "
        'a bare number is in rad/s, so write "{} rpm" if that is meant',
        curve.axes[0][1],
    )
    last = curve.last_point(0)
    yield Check(
        either(curve.counts[0] < 2, last >= _SHORT_OF_THE_LIMIT * p.rev_limit),
        f"{scope.prefix}torque_curve ends at {{}} rad/s, far short of rev_limit, "
        "and its last torque holds up to that: lower rev_limit",
        last,
    )


def of_a_step(p: Any, inputs: Any, outputs: Any) -> Iterator[Check]:
    yield Check(
        outputs.engine_speed <= OVER_REV * p.rev_limit,
        "the wheels turn the engine past its rev_limit: lower gear_ratio, or take a higher gear",
    )
    slips = both(outputs.clutch_closed == 0, outputs.engaged_gear != 0.0)
    yield Check(
        either(negate(slips), outputs.engine_torque <= p.clutch_capacity),
        "the engine gives more torque than the {} N·m of its slipping clutch: "
        "raise clutch_capacity above the torque curve",
        p.clutch_capacity,
    )
