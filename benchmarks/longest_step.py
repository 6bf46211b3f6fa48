"""The longest step up to which each built-in scenario is right, and up to which it converges."""

import sys
from itertools import takewhile

from axlefmu.scenarios.judging.tolerance import TOLERANCE
from axlefmu.scenarios.loading.scenario import built_in_scenarios
from axlefmu.scenarios.runner import run

STEPS = [0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 15]  # ms
NO_EXTRAPOLATION = {"vehicle.extrapolation": 0, "powertrain.extrapolation": 0}


def is_right(result, fine):
    metrics = fine.scenario.header.metrics
    return all(
        abs(result.variants[name].metrics[metric] - value)
        <= max(TOLERANCE * abs(value), metrics[metric].floor)
        for name, variant in fine.variants.items()
        for metric, value in variant.metrics.items()
    )


def longest(name, settings, fine):
    runs = ((step, run(name, settings | {"step": step / 1000})) for step in STEPS)
    right = list(takewhile(lambda each: is_right(each[1], fine), runs))
    trusted = list(takewhile(lambda each: all(v.verdict.trusted for v in each[1].variants.values()), right))
    return trusted[-1][0], right[-1][0]


def main():
    print("In ms: trusted and right with no extrapolation, then trusted and right as built in")
    for name in sorted(built_in_scenarios().keys() - {"cold-start"}):  # which has no connections
        fine = run(name, {"step": 5e-5, "verify": False})
        print(
            f"  {name:18}",
            *(f"{step:6g}" for step in (*longest(name, NO_EXTRAPOLATION, fine), *longest(name, {}, fine))),
        )


if __name__ == "__main__":
    sys.exit(main())
