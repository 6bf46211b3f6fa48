"""The Modelica Association's Reference FMUs as components, against FMPy's own master.

AXLEFMU_REFERENCE_FMUS names a folder that holds them as their releases do: `2.0/` and `3.0/`.
"""

import os
from pathlib import Path

import fmpy
import numpy as np
import pytest

from axlefmu.scenarios.runner import run

FOLDER = os.environ.get("AXLEFMU_REFERENCE_FMUS")
pytestmark = pytest.mark.skipif(not FOLDER, reason="AXLEFMU_REFERENCE_FMUS names no folder of Reference FMUs")
BOTH = {
    "BouncingBall": (3, 0.01, {"e": 0.8, "h": 2.0}),
    "Dahlquist": (10, 0.1, {"k": 2.0}),
    "Feedthrough": (2, 0.1, {}),
    "Resource": (1, 0.1, {}),
    "Stair": (10, 0.2, {}),
    "VanDerPol": (20, 0.01, {"mu": 2.0}),
}
# Roberts takes one inner step more or less if a communication point differs in its last bit, as 0.6 does.
ONLY_IN_3 = {"StateSpace": (10, 0.1, {"u": [3.0, 1.0, 2.0]}), "Roberts": (1, 0.125, {})}
CASES = [(version, name) for version in ("2.0", "3.0") for name in BOTH] + [("3.0", n) for n in ONLY_IN_3]
INPUTS = {"Boolean": True, "Enumeration": 2, "String": "text", "Real": 2.5, "Float32": 2.5, "Float64": 2.5}


@pytest.mark.parametrize("flavour", ["native", "python"])
@pytest.mark.parametrize(("version", "name"), CASES)
def test_reference_fmu_gives_what_fmpy_gives(tmp_path, version, name, flavour):
    file, (stop_time, step, values) = Path(FOLDER, version, f"{name}.fmu"), (BOTH | ONLY_IN_3)[name]
    variables = [v for v in fmpy.read_model_description(file).modelVariables if v.type != "Binary"]
    values = {v.name: INPUTS.get(v.type, 100) for v in variables if v.causality == "input"} | values
    outputs = [v.name for v in variables if v.causality == "output" and v.type != "String" and not v.alias]
    theirs = fmpy.simulate_fmu(
        file,
        start_time=0,
        stop_time=stop_time,
        output_interval=step,
        fmi_type="CoSimulation",
        start_values=values,
        output=outputs,
    )

    (tmp_path / "case.toml").write_text("format = 1")
    settings = {"stop_time": stop_time, "step": step, "output_interval": step, "a": {"fmu": file, **values}}
    result = run(tmp_path / "case.toml", settings, flavour=flavour)
    ours = result.variants["default"].trace
    assert result.passed
    assert ours.time == pytest.approx(theirs["time"])
    expected = np.column_stack([theirs[output] for output in outputs])
    np.testing.assert_array_equal(ours.rows[:, 1:], expected)
