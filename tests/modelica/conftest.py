import os
import shutil
from importlib.util import find_spec
from pathlib import Path

import pytest
from support import require_host

from axlefmu.fmu.modelica.package import write_modelica

LIBRARY = "AXLEFMU_MODELICA_LIBRARY"


@pytest.fixture(scope="session")
def package(tmp_path_factory):
    return write_modelica(tmp_path_factory.mktemp("modelica"))


@pytest.fixture(scope="session")
def simulate(package):
    """Runs a model in rumoca: on stand-ins, or on the standard library in the folder that LIBRARY names."""
    require_host(find_spec("rumoca"), "needs a Modelica compiler: pip install rumoca")
    import rumoca

    if folder := os.environ.get(LIBRARY):
        library = [Path(folder, name) for name in ("Modelica", "ModelicaServices", "Complex.mo")]
    else:
        library = [package.parents[1] / "Modelica"]
        library[0].mkdir()
        shutil.copy(Path(__file__).with_name("stand_ins.mo"), library[0] / "package.mo")
    session = rumoca.Session(roots=[str(root) for root in (*library, package.parent)])

    def run(source, stop, interval):
        """`source` has a model Rig. rumoca loads only the libraries that it names."""
        loaded = session.loads(f"// Modelica, ModelicaServices, Complex\n{source}", model="Rig")
        return loaded.simulate((0.0, stop), dt=interval, config=rumoca.SimConfig(solver="rk-like"))

    return run
