"""Both flavours in PyFMI, which comes from conda-forge and so lives in a Python of its own."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest
from support import Fmu

from axlefmu.fmu.cache import cached
from axlefmu.fmu.flavours import Flavour
from axlefmu.models.catalogue import MODELS

GUIDE = Path(__file__).parents[2] / "docs" / "hosts.md"
STEP, STEPS = 1e-3, 50
SIMULATE = f"""
import json, sys
from pyfmi import load_fmu

finals = {{}}
for archive, values in json.load(sys.stdin).items():
    fmu = load_fmu(archive)
    fmu.set(list(values), list(values.values()))
    outputs = list(fmu.get_output_list())
    options = {{"ncp": {STEPS}, "result_handling": "memory", "silent_mode": True, "filter": outputs}}
    result = fmu.simulate(final_time={STEPS * STEP}, options=options)
    finals[archive] = {{name: float(result.final(name)) for name in outputs}}
print(json.dumps(finals))
"""


@pytest.fixture(scope="module")
def pyfmi(tmp_path_factory):
    if not (program := os.environ.get("AXLEFMU_PYFMI")):
        pytest.skip("needs PyFMI: name a Python that has it in AXLEFMU_PYFMI")
    folder = tmp_path_factory.mktemp("pyfmi")
    for flavour in Flavour:
        (folder / "dist" / flavour).mkdir(parents=True)
        for name in MODELS:
            (folder / "dist" / flavour / f"{name}.fmu").write_bytes(
                cached(name, flavour).archive.read_bytes()
            )

    def run(code, given=""):
        """Isolated, so that the Python flavour finds no axlefmu but its own."""
        command = [program, "-I", "-c", code]
        done = subprocess.run(command, cwd=folder, input=given, capture_output=True, text=True, timeout=600)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout.splitlines()

    return run


def test_every_fmu_gives_the_same_numbers_in_one_process(pyfmi, flavour, experiment):
    starts = {f"dist/{flavour}/{name}.fmu": experiment(name).start for name in MODELS}
    finals = json.loads(pyfmi(SIMULATE, json.dumps(starts))[-1])
    for archive, values in starts.items():
        with Fmu(Path(archive).stem, values) as fmu:
            for _ in range(STEPS):
                fmu.step(STEP)
            expected = {name: float(value) for name, value in fmu.outputs().items()}
        assert finals[archive] == pytest.approx(expected, rel=1e-9, abs=1e-9), archive


def test_guides_examples_reach_the_torsens_bias_ratio(pyfmi, flavour):
    examples = re.findall(r"```text\n(from pyfmi.*?)```", GUIDE.read_text(encoding="utf-8"), re.DOTALL)
    ratios = [float(pyfmi(code.replace("native", flavour))[-1]) for code in examples]
    # The published example's lock coefficient is 0.457.
    assert ratios == pytest.approx([1.457 / 0.543] * 2, rel=5e-3)
