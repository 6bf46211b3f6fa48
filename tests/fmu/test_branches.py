"""The C evaluates only the chosen arm of a choice, and gives Python's bits."""

import ctypes
import random
import shutil
import subprocess

import pytest
from support import require_host

from axlefmu.fmu.native.equations import equations_in_c
from axlefmu.fmu.tracing import Stage, Trace
from axlefmu.models._loop import repeat
from axlefmu.models.ops import both, clamp, either, negate, only_if, select, sin

COUNTED = "#include <math.h>\nint sines;\n#define sin(x) (sines++, sin(x))\n#define static\n#define inline\n"


def compiled(folder, functions):
    """Each function of two parameters and three inputs, as one that also counts its step's sines."""
    source = COUNTED
    for number, function in enumerate(functions):
        trace = Trace()
        given = [trace.symbol("values", fixed=i < 2) for i in range(5)]
        trace.add_stage(f"step{number}", function(*given))
        trace.stages[f"derive{number}"] = Stage(trace.arrays["constants"])
        source += equations_in_c("Probe", trace)
    (folder / "probe.c").write_text(source)
    gcc = require_host(shutil.which("gcc"), "needs gcc")
    flags = ["-shared", "-fPIC", "-ffp-contract=off", "-fno-builtin"]
    subprocess.check_call([gcc, *flags, "probe.c", "-o", "probe.so", "-lm"], cwd=folder)
    library = ctypes.CDLL(str(folder / "probe.so"))
    sines = ctypes.c_int.in_dll(library, "sines")

    def call(number, *given):
        values, constants, result = ((ctypes.c_double * 999)(*first) for first in (given, (), ()))
        library[f"model_derive{number}"](values, None, None, None, constants)
        sines.value = 0
        library[f"model_step{number}"](values, constants, None, None, result)
        return result[: len(functions[number](*given))], sines.value

    return call


def tangle(seed):
    """Choices whose arms and conditions share their parts in every way."""

    def function(*given):
        rng, numbers, truths = random.Random(seed), list(given), [x > 0.0 for x in given]

        def recent(pool):
            return pool[-1 - int(len(pool) * rng.random() ** 3)]

        for _ in range(120):
            (a, b), (c, d), kind = (recent(numbers), recent(numbers)), map(recent, [truths] * 2), rng.random()
            if kind < 0.3:
                numbers.append(sin(3.0 * a) - b)
            elif kind < 0.4:
                numbers.append(clamp(a * b, -2.0, 2.0))
            elif kind < 0.7:
                numbers += select(c, (a, b), (recent(numbers), 0.5))
            else:
                truths.append(rng.choice([a < b, both(c, d), either(c, d), negate(c), select(c, d, a > b)]))
        return [*numbers[-3:], truths[-1], recent(numbers)]

    return function


def test_branching_changes_no_bit_of_any_result(tmp_path):
    functions, rng = [tangle(seed) for seed in range(60)], random.Random(0)
    call = compiled(tmp_path, functions)
    assert (tmp_path / "probe.c").read_text().count("if (") > 200
    for number, function in enumerate(functions):
        for _ in range(25):
            given = [rng.uniform(-1, 1) for _ in range(5)]
            assert call(number, *given)[0] == function(*given)


@pytest.mark.parametrize(
    ("function", "sines_off", "sines_on"),
    [
        (lambda p, q, x, y, z: [select(p > 0.0, sin(x) + sin(y), z)], 0, 2),
        (lambda p, q, x, y, z: only_if(x > 0.0, lambda: (sin(y), sin(y) + sin(z)), (y, z)), 0, 2),
        (lambda p, q, x, y, z: [select(negate(x > 0.0), y, sin(y)), select(x > 0.0, sin(y), z)], 0, 1),
        (
            lambda p, q, x, y, z: [select(both(p > 0.0, sin(x) > 0), sin(y), z), select(p > 0, sin(y), x)],
            0,
            2,
        ),
        (lambda p, q, x, y, z: [select(x > 0.0, sin(y), z), sin(y)], 1, 1),
        (lambda p, q, x, y, z: [x * sin(p * q)], 0, 0),
    ],
    ids=["parameter", "record", "negated", "both", "also used outside", "parameters alone"],
)
def test_step_evaluates_only_what_it_needs(tmp_path, function, sines_off, sines_on):
    call = compiled(tmp_path, [function])
    assert [call(0, *[value] * 5)[1] for value in (-1.0, 1.0)] == [sines_off, sines_on]


@pytest.mark.parametrize(("start", "passes"), [(0.5, 0), (3.0, 2), (100.0, 7), (1e9, 10)])
def test_loop_makes_only_the_passes_that_it_needs_up_to_its_limit(tmp_path, start, passes):
    def halved(a, b, x, y, z):
        def work(last):
            value, first, second, count = last
            return value / 2.0, second, first, count + 1.0

        return list(repeat(work, (x, y, z, 0.0), lambda last: last[0] > a, 10))

    swapped = [8.0, 9.0] if passes % 2 == 0 else [9.0, 8.0]
    assert halved(1.0, 0.0, start, 8.0, 9.0) == [start / 2**passes, *swapped, passes]
    assert compiled(tmp_path, [halved])(0, 1.0, 0.0, start, 8.0, 9.0)[0] == halved(1.0, 0.0, start, 8.0, 9.0)
