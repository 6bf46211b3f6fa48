"""OpenModelica's compiler, for the tests and the benchmark."""

import json
import os
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np

OMC = "AXLEFMU_OMC"
LIBRARY = "AXLEFMU_MODELICA_LIBRARY"
"""The folder that holds the standard library's Modelica, ModelicaServices and Complex.mo."""
VEHICLE_INTERFACES = "AXLEFMU_VEHICLE_INTERFACES"
"""The folder that holds that library's package.mo."""


def library_in(folder):
    return [Path(folder, name) for name in ("Complex.mo", "ModelicaServices", "Modelica")]


class Run(dict):
    """A compiled model's results, and what it logged. `again` changes parameters, as OMEdit's re-simulate."""

    def __init__(self, folder, overrides=None, *flags):
        if overrides:
            flags += (f"-override={','.join(f'{key}={x}' for key, x in overrides.items())}",)
        done = subprocess.run(
            [folder / "Rig", "-noEventEmit", "-lv=LOG_STATS", *flags], cwd=folder, **_CAPTURED
        )
        if done.returncode:
            raise RuntimeError(done.stdout[-4000:])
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
        return int(re.search(r"(\d+) state events\n", self.log)[1])

    def again(self, overrides, *flags):
        return Run(self.folder, overrides, *flags)


_CAPTURED = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True, "timeout": 900}


class OpenModelica:
    def __init__(self, libraries, home, *, optimised=False):
        """Unless the C is to be optimised as by default, it is compiled as quickly as can be."""
        self.libraries, self.home = libraries, home
        self.environment = os.environ | ({} if optimised else {"MAKEFLAGS": "OMC_CFLAGS_OPTIMIZATION=-O0"})

    def script(self, commands, *files):
        """What the commands print, after the library and these files have loaded without a word."""
        self.folder = Path(tempfile.mkdtemp(dir=self.home))
        paths = (path / "package.mo" if path.is_dir() else path for path in (*self.libraries, *files))
        loading = "".join(f"loadFile({json.dumps(str(path))}, uses=false);" for path in paths)
        # conda-forge's build names a C compiler that only its builder had.
        compilers = 'setCompiler("gcc"); setCXXCompiler("g++"); setLinker("gcc");'
        compilers += 'setCommandLineOptions("--linearizationDumpLanguage=modelica");'
        script = self.folder / "run.mos"
        script.write_text(f'echo(false); {compilers} {loading} print(getErrorString() + "@"); {commands}')
        done = subprocess.run(
            [os.environ[OMC], "-n=1", script], cwd=self.folder, env=self.environment, **_CAPTURED
        )
        complaints, _, printed = done.stdout.partition("@")
        assert complaints.strip() == ""
        return printed

    def __call__(self, source, stop, interval, tolerance=1e-9, files=()):
        """With its default solver, DASSL."""
        options = f"stopTime={stop}, numberOfIntervals={round(stop / interval)}, tolerance={tolerance}"
        build = f'loadString({json.dumps(source)}); buildModel(Rig, {options}, outputFormat="csv");'
        printed = self.script(build + "print(getErrorString());", *files)
        if not (self.folder / "Rig").exists():
            raise RuntimeError(printed)
        return Run(self.folder)
