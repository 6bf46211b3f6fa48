"""Every native FMU in hosts that we did not write, and in plain C on Linux and under Wine."""

import csv
import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
from fmpy import simulate_fmu
from support import Fmu, require_host

from axlefmu.fmu.archive import zip_bytes
from axlefmu.fmu.cache import cached
from axlefmu.fmu.interface import interface_of
from axlefmu.fmu.native.compiler import compile_library, fmi_headers
from axlefmu.models.catalogue import MODELS

REPLAY = Path(__file__).with_name("replay.c")
STEP, STEPS = 1e-3, 50
COLUMN_TYPES = {"Real": "REAL", "Integer": "INT", "Boolean": "BOOL"}
SYSTEM = """<ssd:SystemStructureDescription version="1.0" name="one"
  xmlns:ssd="http://ssp-standard.org/SSP1/SystemStructureDescription"
  xmlns:ssv="http://ssp-standard.org/SSP1/SystemStructureParameterValues">
<ssd:System name="one"><ssd:Elements><ssd:Component name="instance" source="resources/model.fmu">
<ssd:ParameterBindings><ssd:ParameterBinding><ssd:ParameterValues>
<ssv:ParameterSet version="1.0" name="given"><ssv:Parameters>{}</ssv:Parameters></ssv:ParameterSet>
</ssd:ParameterValues></ssd:ParameterBinding></ssd:ParameterBindings>
</ssd:Component></ssd:Elements></ssd:System></ssd:SystemStructureDescription>"""
"""The least that lets the ecos program set values on an FMU."""


def entries_of(name):
    return {entry.variable.name: entry for entry in interface_of(MODELS[name]).entries}


def held(name, values):
    """The outputs after some steps with these values held."""
    with Fmu(name, values) as fmu:
        for _ in range(STEPS):
            fmu.step(STEP)
        return fmu.outputs()


def test_fmpy_simulates_the_archive(name, flavour, experiment):
    values = experiment(name).start
    archive = str(cached(name, flavour).archive)
    result = simulate_fmu(
        archive, validate=False, stop_time=STEPS * STEP, output_interval=STEP, start_values=values
    )
    expected = held(name, values)
    assert {output: result[output][-1] for output in expected} == pytest.approx(expected, rel=1e-9, abs=1e-9)


def replayed(case, command, **options):
    entries = entries_of(case.name)
    letters = {"Real": "r", "Integer": "n", "Boolean": "b"}
    gets = [
        f"{letters[e.variable.spec.type]} {e.reference}" for e in entries.values() if e.causality == "output"
    ]

    def sets(values):
        return [
            f"{entries[n].variable.spec.type[0]} {entries[n].reference} {float(x)}" for n, x in values.items()
        ]

    lines = [*sets(case.start), "i", *gets]
    for size, inputs in case.steps:
        lines += [*sets(inputs), f"s {size}", *gets]
    command = [*command, cached(case.name, "native").guid]
    done = subprocess.run(
        command, input="\n".join(lines), capture_output=True, text=True, timeout=300, **options
    )
    assert done.returncode == 0, done.stderr
    return [float(word) for word in done.stdout.split()]


def numbers_of(case):
    return [float(value) for row in case.run("native") for value in row.values()]


@pytest.fixture(scope="module")
def c_host(gcc, tmp_path_factory):
    return gcc(tmp_path_factory.mktemp("host") / "replay", REPLAY)


def test_plain_c_host_gets_the_same_numbers(name, c_host, experiment):
    library = cached(name, "native").folder / "binaries" / "linux64" / f"{name}.so"
    assert replayed(experiment(name), [c_host, library]) == numbers_of(experiment(name))


@pytest.fixture(scope="module")
def wine(tmp_path_factory):
    program = require_host(shutil.which("wine"), "needs Wine: apt-get install wine wine64")
    folder = tmp_path_factory.mktemp("wine")
    compiler = [sys.executable, "-m", "ziglang", "cc", "-target", "x86_64-windows-gnu", "-O2", "-s"]
    subprocess.run([*compiler, f"-I{fmi_headers()}", REPLAY, "-o", folder / "replay.exe"], check=True)
    quiet = {"WINEDEBUG": "-all", "WINEDLLOVERRIDES": "mscoree,mshtml=", "DISPLAY": ""}
    environment = os.environ | quiet | {"WINEPREFIX": str(folder / "prefix")}
    # Wine's services would inherit the pipes of a test's command, which then waits for them. This program
    # starts them instead, and keeps them alive until its input closes.
    keeper = subprocess.Popen(
        [program, "cmd"],
        env=environment,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    )
    with keeper:
        keeper.stdout.readline()
        yield [program, folder / "replay.exe"], environment
    shutil.rmtree(folder, ignore_errors=True)  # a prefix is hundreds of megabytes


def test_windows_binary_gives_the_same_numbers_under_wine(name, wine, experiment, tmp_path):
    sources = {path.name: path.read_bytes() for path in (cached(name, "native").folder / "sources").iterdir()}
    library = compile_library(sources, f"{name}.dll", "x86_64-windows-gnu", ours=True)
    assert b"KERNEL32" not in library  # which MinGW's runtime would bring
    (tmp_path / f"{name}.dll").write_bytes(library)
    command, environment = wine
    numbers = replayed(experiment(name), [*command, f"{name}.dll"], env=environment, cwd=tmp_path)
    assert numbers == pytest.approx(numbers_of(experiment(name)), rel=1e-9, abs=1e-9)


def test_libcosim_gets_the_same_numbers(name, experiment):
    require_host(find_spec("libcosimpy"), "needs libcosim: pip install libcosimpy")
    from libcosimpy.CosimExecution import CosimExecution
    from libcosimpy.CosimObserver import CosimObserver
    from libcosimpy.CosimSlave import CosimLocalSlave

    values, entries = experiment(name).start, entries_of(name)
    execution = CosimExecution.from_step_size(round(STEP * 1e9))
    slave = CosimLocalSlave(str(cached(name, "native").archive), "instance")
    index, observer = execution.add_local_slave(slave), CosimObserver.create_last_value()
    assert execution.add_observer(observer)
    for variable, value in values.items():
        entry = entries[variable]
        assert getattr(execution, f"{entry.variable.spec.type.lower()}_initial_value")(
            index, entry.reference, value
        )
    assert execution.step(STEPS)
    for output, expected in held(name, values).items():
        read = getattr(observer, f"last_{entries[output].variable.spec.type.lower()}_values")
        assert read(index, [entries[output].reference]) == pytest.approx([expected], rel=1e-9, abs=1e-9)


@pytest.fixture(scope="module")
def ecos(tmp_path_factory):
    package = require_host(sys.platform == "linux" and find_spec("ecospy"), "needs ecos: pip install ecospy")
    # The wheel's program is not marked as executable, so run a copy that is.
    program = tmp_path_factory.mktemp("ecos") / "ecos"
    shutil.copy(Path(package.origin).parent / "binaries" / "ecos", program)
    program.chmod(0o755)
    runs = subprocess.run([program, "--version"], capture_output=True).returncode == 0
    require_host(runs, "the ecos program does not start: apt-get install libtbb12")
    return program


def test_ecos_gets_the_same_numbers(name, ecos, experiment, tmp_path):
    values, entries = experiment(name).start, entries_of(name)
    parameters = "".join(
        f'<ssv:Parameter name="{n}"><ssv:{entries[n].variable.spec.type} value="{x}"/></ssv:Parameter>'
        for n, x in values.items()
    )
    archive = cached(name, "native").archive.read_bytes()
    files = {"SystemStructure.ssd": SYSTEM.format(parameters), "resources/model.fmu": archive}
    (tmp_path / "one.ssp").write_bytes(zip_bytes(files))
    times = ["--stepSize", str(STEP), "--stopTime", str((STEPS + 1) * STEP)]
    command = [ecos, "simulate", "--path", "one.ssp", "--parameterSet", "given", *times]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr
    row = list(csv.DictReader((tmp_path / "one.csv").read_text().splitlines(), skipinitialspace=True))[STEPS]
    for output, expected in held(name, values).items():
        column = f"instance::{output}[{COLUMN_TYPES[entries[output].variable.spec.type]}]"
        assert float(row[column]) == pytest.approx(float(expected), rel=1e-9, abs=1e-6)  # it has six decimals
