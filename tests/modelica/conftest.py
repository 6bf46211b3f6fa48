"""Two Modelica tools. rumoca always runs, and OpenModelica too where OMC names its compiler."""

import os
import shutil
from importlib.util import find_spec
from pathlib import Path

import pytest
from modelica.omc import LIBRARY, OMC, OpenModelica, library_in
from support import require_host

from axlefmu.fmu.modelica.package import write_modelica


@pytest.fixture(scope="session")
def package(tmp_path_factory):
    return write_modelica(tmp_path_factory.mktemp("modelica"))


@pytest.fixture(scope="session")
def library(tmp_path_factory):
    """The standard library, or else stand-ins for it."""
    if folder := os.environ.get(LIBRARY):
        return library_in(folder)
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


@pytest.fixture(scope="session")
def openmodelica(package, library, tmp_path_factory):
    if not os.environ.get(OMC):
        pytest.skip(f"needs OpenModelica's omc in {OMC}")
    return OpenModelica([*library, package], tmp_path_factory.mktemp("omc"))


@pytest.fixture(scope="session")
def openmodelica_with_library(openmodelica):
    if not os.environ.get(LIBRARY):
        pytest.skip(f"needs the standard library's folder in {LIBRARY}")
    return openmodelica


@pytest.fixture(params=["rumoca", "openmodelica"] if os.environ.get(OMC) else ["rumoca"])
def simulate(request):
    """Takes a text with a model Rig, a stop time and an output interval."""
    return request.getfixturevalue(request.param)
