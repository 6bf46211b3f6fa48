"""Small scenarios with closed-form answers, and a user's FMU for them."""

import math
import subprocess
import sys
from pathlib import Path

from axlefmu.fmu.archive import zip_bytes
from axlefmu.fmu.native.compiler import compile_library

AXLEFMU = [sys.executable, "-c", "from axlefmu.cli.main import main; main()"]
INERTIA, TORQUE, STOP_TIME = 3.0, 60.0, 0.5

SPIN = f"""format = 1
stop_time = {STOP_TIME}
[rear]
model = "differential"
case_inertia = 1.0
left_inertia = 1.0
right_inertia = 1.0
drive_torque = {TORQUE}
[metrics]
speed = {{ signal = "rear.case_speed" }}
"""
"""A free differential spins up to torque times time over inertia."""
VARIANTS = """[variants]
open.rear.differential = "open"
torsen.rear.differential = "torsen"
"""
BRAKED = """[brake]
fmu = "brake.fmu"
damping = 2.0
ports.speed = "n"
ports.torque = { name = "M", sign = -1 }
[connections]
brake.speed = "rear.left_speed"
rear.left_load_torque = "brake.torque"
rear.right_load_torque = "brake.torque"
"""
_DESCRIPTION = """<fmiModelDescription fmiVersion="2.0" modelName="brake" guid="brake">
<CoSimulation modelIdentifier="brake" canHandleVariableCommunicationStepSize="true"/>
<UnitDefinitions><Unit name="{speed}"/><Unit name="N.m"/><Unit name="N.m.s/rad"/></UnitDefinitions>
<ModelVariables>
<ScalarVariable name="n" valueReference="0" causality="input">
<Real unit="{speed}" start="0"/></ScalarVariable>
<ScalarVariable name="M" valueReference="1" causality="output"><Real unit="N.m"/></ScalarVariable>
<ScalarVariable name="damping" valueReference="2" causality="parameter" variability="fixed">
<Real unit="N.m.s/rad" start="0"/></ScalarVariable>
</ModelVariables>
<ModelStructure><Outputs><Unknown index="2" dependencies=""/></Outputs></ModelStructure>
</fmiModelDescription>"""


def braked_speed(damping):
    """Each wheel has a brake: J dω/dt = T - 2cω."""
    return TORQUE / (2 * damping) * (1 - math.exp(-2 * damping * STOP_TIME / INERTIA))


def write_brake(folder, speed_unit="rpm", more=None):
    source = Path(__file__).with_name("brake.c").read_text()
    files = {
        "modelDescription.xml": _DESCRIPTION.format(speed=speed_unit),
        "binaries/linux64/brake.so": compile_library({"all.c": source}, "brake.so", "x86_64-linux-gnu.2.17"),
    }
    (folder / "brake.fmu").write_bytes(zip_bytes(files | (more or {})))


def write_scenario(folder, *texts):
    (folder / "rig.toml").write_text("".join(texts))
    return folder / "rig.toml"


def command(folder, *arguments):
    arguments = [*AXLEFMU, *map(str, arguments)]
    return subprocess.run(arguments, cwd=folder, capture_output=True, text=True, timeout=300)
