"""What a native FMU holds, and what its binaries need and offer."""

import ctypes
import io
import os
import platform
import re
import shutil
import struct
import subprocess
import sysconfig
import zipfile

import pytest
from fmpy import simulate_fmu
from fmpy.build import build_platform_binary
from support import require_host

from axlefmu.fmu.build import fmu_bytes
from axlefmu.fmu.cache import cached
from axlefmu.fmu.native.compiler import compile_library, fmi_headers
from axlefmu.models.catalogue import MODELS

MODEL_EXCHANGE = re.compile(r"Event|Discrete|Continuous|Integrator|SetTime|fmi2GetDerivatives")
DECLARED = re.findall(r"FMI2_Export\s+\w+TYPE\s+(\w+);", (fmi_headers() / "fmi2Functions.h").read_text())
FUNCTIONS = {function for function in DECLARED if not MODEL_EXCHANGE.search(function)}


def inspect(tool, *arguments):
    require_host(shutil.which(tool), f"needs {tool}: apt-get install binutils")
    return subprocess.run([tool, *arguments], capture_output=True, text=True, check=True).stdout


@pytest.fixture(scope="module")
def torsen(tmp_path_factory):
    folder = tmp_path_factory.mktemp("torsen")
    zipfile.ZipFile(io.BytesIO(fmu_bytes(MODELS["Torsen"], "native"))).extractall(folder)
    return folder


def test_linux_binary_needs_only_an_old_libc_and_exports_only_the_34_functions(name, gcc):
    library = cached(name, "native").folder / "binaries" / "linux64" / f"{name}.so"
    exported = {line.split()[-1] for line in inspect("nm", "-D", "--defined-only", library).splitlines()}
    assert (exported, len(exported)) == (FUNCTIONS, 34)
    headers = inspect("objdump", "-p", library)
    assert set(re.findall(r"NEEDED\s+(\S+)", headers)) - {"libm.so.6"} == {"libc.so.6"}
    assert max(map(int, re.findall(r"GLIBC_2\.(\d+)", headers))) <= 17


def test_windows_binary_needs_only_windows_and_exports_only_the_34_functions(torsen, gcc):
    headers = inspect("objdump", "-p", torsen / "binaries" / "win64" / "Torsen.dll")
    assert set(re.findall(r"^\s+\[ *\d+\] (?:.* )?([a-z_]\w+)$", headers, re.MULTILINE)) == FUNCTIONS
    needed = re.findall(r"DLL Name: (\S+)", headers)
    assert {library.rsplit("-", 4)[0] for library in needed} == {"api-ms-win-crt"}


def test_library_gets_the_compilers_runtime_if_it_calls_that_after_all(gcc, tmp_path):
    source = '__attribute__((visibility("default"))) int f(int a) { return ((__int128)1 << 90) % a; }'
    target = f"{platform.machine()}-linux-gnu.2.17"
    (tmp_path / "f.so").write_bytes(compile_library({"all.c": source}, "f.so", target, ours=True))
    assert ctypes.CDLL(str(tmp_path / "f.so")).f(1001) == 2**90 % 1001


def test_mac_binary_holds_a_library_for_each_processor(torsen):
    data = (torsen / "binaries" / "darwin64" / "Torsen.dylib").read_bytes()
    assert struct.unpack_from(">II", data) == (0xCAFEBABE, 2)
    for i, processor in enumerate((0x01000007, 0x0100000C)):  # CPU_TYPE_X86_64, CPU_TYPE_ARM64
        listed, _, offset, size, alignment = struct.unpack_from(">5I", data, 8 + 20 * i)
        magic, own, _, kind = struct.unpack_from("<4I", data, offset)
        assert (listed, own, magic, kind, offset % 2**alignment) == (processor, processor, 0xFEEDFACF, 6, 0)
        assert all(f"_{function}\0".encode() in data[offset : offset + size] for function in FUNCTIONS)


def test_distributed_fmu_holds_the_binary_that_scenarios_run_and_a_page(torsen, gcc):
    binary = "binaries/linux64/Torsen.so"
    assert (torsen / binary).read_bytes() == (cached("Torsen", "native").folder / binary).read_bytes()
    assert "helix_angle" in (torsen / "documentation" / "index.html").read_text(encoding="utf-8")


def test_sources_are_clean_c99_and_share_no_name_with_another_fmu(gcc, tmp_path):
    source = cached("Axle", "native").folder / "sources" / "all.c"
    compiled = gcc(tmp_path / "all.o", "-c", "-std=c99", "-pedantic", "-Wall", "-Werror", source)
    symbols = {line.split()[-1] for line in inspect("nm", "-g", "--defined-only", compiled).splitlines()}
    # FMPy's copy of the header ignores the prefix, so look for its definition instead.
    assert {symbol for symbol in symbols if not symbol.startswith("Axle_")} <= FUNCTIONS
    assert "#define FMI2_FUNCTION_PREFIX Axle_" in gcc(tmp_path / "macros", "-E", "-dM", source).read_text()


def test_fmpy_compiles_the_sources_into_an_fmu_that_runs(gcc, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)  # FMPy installs cmake there
    require_host(shutil.which("cmake") and shutil.which("make"), "needs cmake and make on the path")
    built = cached("LimitedSlip", "native")
    folder = shutil.copytree(built.folder, tmp_path / "fmu", ignore=shutil.ignore_patterns("binaries"))
    build_platform_binary(folder)
    ours, theirs = (simulate_fmu(str(f), start_values={"drive_torque": 49}) for f in (built.folder, folder))
    assert theirs["case_speed"][-1] == pytest.approx(ours["case_speed"][-1], rel=1e-12)
    assert theirs["case_speed"][-1] == pytest.approx(49 / 2.45)
