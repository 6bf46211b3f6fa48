"""Two Modelica tools. rumoca always runs, and OpenModelica too where OMC names its compiler."""

import json
import os
import re
import shutil
import subprocess
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from support import require_host

from axlefmu.fmu.modelica.package import write_modelica

OMC = "AXLEFMU_OMC"
LIBRARY = "AXLEFMU_MODELICA_LIBRARY"
"""The folder that holds the standard library's Modelica, ModelicaServices and Complex.mo."""


@pytest.fixture(scope="session")
def package(tmp_path_factory):
    return write_modelica(tmp_path_factory.mktemp("modelica"))


@pytest.fixture(scope="session")
def library(tmp_path_factory):
    """The standard library, or else stand-ins for it."""
    if folder := os.environ.get(LIBRARY):
        return [Path(folder, name) for name in ("Complex.mo", "ModelicaServices", "Modelica")]
    folder = tmp_path_factory.mktemp("stand-ins") / "Modelica"
    folder.mkdir()
    shutil.copy(Path(__file__).with_name("stand_ins.mo"), folder / "package.mo")
    return [folder]


@pytest.fixture(scope="session")
def rumoca(package, library):
    require_host(find_spec("rumoca"), "needs a Modelica compiler: pip install rumoca")
    from rumoca import Session, SimConfig

    session = Session(roots=[str(root) for root in (*library, package.parent)])

    def run(source, stop, interval):
        # It loads only the libraries that the text names.
        loaded = session.loads(f"// Modelica, ModelicaServices, Complex\n{source}", model="Rig")
        return loaded.simulate((0.0, stop), dt=interval, config=SimConfig(solver="rk-like"))

    return run


class Run(dict):
    """A compiled model's results, and what it logged. `again` changes parameters, as OMEdit's re-simulate."""

    def __init__(self, folder, overrides=None, *flags):
        if overrides:
            flags += (f"-override={','.join(f'{key}={x}' for key, x in overrides.items())}",)
        done = subprocess.run(
            [folder / "Rig", "-noEventEmit", "-lv=LOG_STATS", *flags], cwd=folder, **_CAPTURED
        )
        if done.returncode:
            raise RuntimeError(done.stdout)
        header, *rows = (folder / "Rig_res.csv").read_text().splitlines()
        super().__init__(zip(json.loads(f"[{header}]"), np.loadtxt(rows, delimiter=",").T, strict=True))
        self.folder, self.time, self.log = folder, self["time"], done.stdout

    def modes(self, overrides, at=0):
        """The undamped frequencies in Hz, rising, and the damping ratios of what `linearize` gives."""
        self.again(overrides, f"-l={at}")
        text = (self.folder / "linearized_model.mo").read_text()
        rows = re.search(r"A\[n, n\] =\s*\[(.*?)\];", text, re.DOTALL)[1].split(";")
        poles = np.linalg.eigvals([[float(x) for x in row.split(",")] for row in rows])
        poles = np.array(sorted(poles[poles.imag > 0.1], key=abs))
        return np.abs(poles) / (2 * np.pi), -poles.real / np.abs(poles)

    @property
    def events(self):
        return int(re.search(r"(\d+) state events", self.log)[1])

    def again(self, overrides, *flags):
        return Run(self.folder, overrides, *flags)


_CAPTURED = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True, "timeout": 900}


class OpenModelica:
    def __init__(self, libraries, folders):
        self.libraries, self.folders = libraries, folders

    def script(self, commands, *files):
        """What the commands print, after the library and these files have loaded without a word."""
        self.folder = self.folders.mktemp("omc")
        paths = (path / "package.mo" if path.is_dir() else path for path in (*self.libraries, *files))
        loading = "".join(f"loadFile({json.dumps(str(path))}, uses=false);" for path in paths)
        # conda-forge's build names a C compiler that only its builder had.
        compilers = 'setCompiler("gcc"); setCXXCompiler("g++"); setLinker("gcc");'
        compilers += 'setCommandLineOptions("--linearizationDumpLanguage=modelica");'
        script = self.folder / "run.mos"
        script.write_text(f'echo(false); {compilers} {loading} print(getErrorString() + "@"); {commands}')
        quickly = os.environ | {"MAKEFLAGS": "OMC_CFLAGS_OPTIMIZATION=-O0"}
        done = subprocess.run([os.environ[OMC], "-n=1", script], cwd=self.folder, env=quickly, **_CAPTURED)
        complaints, _, printed = done.stdout.partition("@")
        assert complaints.strip() == ""
        return printed

    def __call__(self, source, stop, interval, tolerance=1e-9):
        """With its default solver, DASSL."""
        options = f"stopTime={stop}, numberOfIntervals={round(stop / interval)}, tolerance={tolerance}"
        build = f'loadString({json.dumps(source)}); buildModel(Rig, {options}, outputFormat="csv");'
        printed = self.script(build + "print(getErrorString());")
        if not (self.folder / "Rig").exists():
            raise RuntimeError(printed)
        return Run(self.folder)


@pytest.fixture(scope="session")
def openmodelica(package, library, tmp_path_factory):
    if not os.environ.get(OMC):
        pytest.skip(f"needs OpenModelica's omc in {OMC}")
    return OpenModelica([*library, package], tmp_path_factory)


@pytest.fixture(scope="session")
def openmodelica_with_library(openmodelica):
    if not os.environ.get(LIBRARY):
        pytest.skip(f"needs the standard library's folder in {LIBRARY}")
    return openmodelica


@pytest.fixture(params=["rumoca", "openmodelica"] if os.environ.get(OMC) else ["rumoca"])
def simulate(request):
    """Takes a text with a model Rig, a stop time and an output interval."""
    return request.getfixturevalue(request.param)
