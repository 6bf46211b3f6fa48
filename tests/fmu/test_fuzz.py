"""Each native FMU's own sources, under the sanitizers, against random call sequences."""

import math
import subprocess
from pathlib import Path

import pytest

from axlefmu.fmu.cache import cached
from axlefmu.fmu.interface import interface_of
from axlefmu.models.catalogue import MODELS

SANITIZERS = (
    "-fsanitize=address,undefined,float-cast-overflow",
    "-fno-sanitize=null,pointer-overflow",  # slow to compile, and `address` sees such an access
    "-fno-sanitize-recover=all",
    "-g1",
)
CALLS = 10_000
"""In each of three sequences."""


@pytest.fixture(scope="module")
def fuzzer(gcc, tmp_path_factory):
    program = tmp_path_factory.mktemp("fuzz") / "fuzz"
    return gcc(program, *SANITIZERS, "-pthread", Path(__file__).with_name("fuzz.c"))


def line_of(entry, usual):
    spec = entry.variable.spec
    low = math.nextafter(spec.low, math.inf) if spec.low_is_open else spec.low
    high = math.nextafter(spec.high, -math.inf) if spec.high_is_open else spec.high
    role = "f" if spec.fixed and entry.causality == "parameter" else entry.causality[0]
    value = float(usual.get(entry.variable.name, spec.default))
    return f"{entry.reference} {spec.type[0]} {role} {value} {low} {high}\n"


@pytest.mark.parametrize(
    ("name", "calls"),
    [*((name, CALLS) for name in MODELS), pytest.param("Axle", 334_000, marks=pytest.mark.long)],
)
def test_no_sequence_of_calls_crashes_leaks_or_breaks_the_state_machine(
    name, calls, gcc, fuzzer, experiment, tmp_path
):
    built, other_name = cached(name, "native"), "Quaife" if name == "Torsen" else "Torsen"
    other = cached(other_name, "native")
    flags = ("-shared", "-fPIC", "-DFMI2_OVERRIDE_FUNCTION_PREFIX", *SANITIZERS)
    library = gcc(tmp_path / "fmu.so", *flags, built.folder / "sources" / "all.c")
    variables = "".join(line_of(e, experiment(name).start) for e in interface_of(MODELS[name]).entries)
    stranger = other.folder / "binaries" / "linux64" / f"{other_name}.so"
    command = [fuzzer, library, built.guid, stranger, other.guid, str(calls)]
    done = subprocess.run(command, input=variables, capture_output=True, text=True, timeout=900)
    assert (done.returncode, done.stderr) == (0, "")
    steps, failures = map(int, done.stdout.split())
    assert min(steps, failures) > calls / 10
