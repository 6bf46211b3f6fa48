"""The FMU of probe.c, with the model description that a test needs."""

import re
import zipfile
from functools import cache
from pathlib import Path

from fmpy import fmi2, fmi3

from axlefmu.fmu.archive import zip_bytes
from axlefmu.fmu.native.compiler import compile_library
from axlefmu.scenarios.runner import run

FAULTS = ["none", "crash", "exit", "hang", "nan", "error", "end", "warn", "silent", "discard"]
FAULTS += ["when_freed", "end_in_error", "blame", "abort", "leave"]
SCENARIO = """format = 1
stop_time = 0.2
step = 0.01
a = { fmu = "probe.fmu", u = 1, when = 0.1 }
metrics.x = { signal = "a.x" }
"""
_PARAMETER = 'causality="parameter" variability="fixed"'
_OUTPUT, _COUNT = 'causality="output"', 'causality="output" variability="discrete"'


@cache
def _library():
    source = Path(__file__).with_name("probe.c").read_text()
    both = [f"fmi{n}{name}" for n in (2, 3) for name in re.findall(r"BOTH\((\w+)", source)]
    wanted = [name for name in (*dir(fmi2.FMU2Slave), *dir(fmi3.FMU3Slave)) if re.match(r"fmi[23]", name)]
    idle = [name for name in wanted if name not in both and not re.search(rf"\b{name}\b", source)]
    source += "".join(f"EXPORT int {name}() {{ return 0; }}\n" for name in idle)
    return compile_library({"all.c": source}, "probe.so", "x86_64-linux-gnu.2.17")


def _variables(version, real):
    """Each one's name, reference, attributes, type in FMI 2 and in FMI 3, and its type's attributes."""
    return [
        ("u", 0, 'causality="input"', "Real", "Float64", f'start="1" {real}'),
        ("gain", 1, _PARAMETER, "Real", "Float32", 'start="1"'),
        ("y", 2, _OUTPUT, "Real", "Float64", real),
        ("x", 3, f'{_OUTPUT} initial="exact"', "Real", "Float64", 'start="0"'),
        ("inner_x", 3, 'causality="local" initial="exact"', "Real", "Float64", 'start="0"'),
        ("fault", 4, _PARAMETER, "Enumeration", "Enumeration", 'declaredType="Fault" start="0"'),
        ("when", 5, _PARAMETER, "Real", "Float64", 'start="0"'),
        ("only_step", 6, _PARAMETER, "Real", "Float64", 'start="0"'),
        ("gear", 7, _PARAMETER, "Integer", "UInt16", 'start="1"'),
        ("gear_taken", 7, _COUNT, "Integer", "UInt16", ""),
        ("active", 8, _PARAMETER, "Boolean", "Boolean", 'start="false"'),
        ("is_active", 8, _COUNT, "Boolean", "Boolean", ""),
        ("text", 0 if version == 2 else 99, _PARAMETER, "String", "String", ""),
        ("length", 9, _COUNT, "Integer", "Int64", ""),
        ("steps", 10, _COUNT, "Integer", "Int64", ""),
        ("tolerance", 15, _OUTPUT, "Real", "Float64", ""),
        ("stop", 16, _OUTPUT, "Real", "Float64", ""),
    ]


def write_probe(folder, version=2, *, real="", units="", variable_step=True, experiment=""):
    """`real` holds attributes of both u and y, and `units` the definitions."""
    items = "".join(f'<Item name="{name}" value="{number}"/>' for number, name in enumerate(FAULTS))
    if version == 2:
        types = f'<SimpleType name="Fault"><Enumeration>{items}</Enumeration></SimpleType>'
        variables = "".join(
            f'<ScalarVariable name="{name}" valueReference="{at}" {role}><{kind} {more}/></ScalarVariable>'
            for name, at, role, kind, _, more in _variables(version, real)
        )
    else:
        types = f'<EnumerationType name="Fault">{items}</EnumerationType>'
        variables = "".join(
            f'<{kind} name="{name}" valueReference="{at}" {role} {more}/>'
            for name, at, role, _, kind, more in _variables(version, real)
        )
        variables += f"""<Float64 name="digits" valueReference="11" {_PARAMETER} start="1 2 3">
            <Dimension start="3"/></Float64><Float64 name="number" valueReference="14" {_OUTPUT}/>
            <Float64 name="echo" valueReference="11" {_OUTPUT}><Dimension start="3"/></Float64>"""
    description = f"""<fmiModelDescription fmiVersion="{version}.0" modelName="probe"
        {"guid" if version == 2 else "instantiationToken"}="probe">
        <CoSimulation modelIdentifier="probe"
            canHandleVariableCommunicationStepSize="{str(variable_step).lower()}"/>
        <UnitDefinitions>{units}</UnitDefinitions><TypeDefinitions>{types}</TypeDefinitions>
        <LogCategories><Category name="logEvents"/><Category name="logStatusWarning"/></LogCategories>
        <DefaultExperiment {experiment}/><ModelVariables>{variables}</ModelVariables><ModelStructure/>
        </fmiModelDescription>"""
    library = f"binaries/{'linux64' if version == 2 else 'x86_64-linux'}/probe.so"
    (folder / "probe.fmu").write_bytes(zip_bytes({"modelDescription.xml": description, library: _library()}))
    (folder / "probe.toml").write_text(SCENARIO)
    return folder / "probe.toml"


def repack(path, name=lambda name: name, old=b"", new=b""):
    """The FMU beside a scenario, with other paths in its archive or other words in its description."""
    with zipfile.ZipFile(fmu := path.with_suffix(".fmu")) as archive:
        files = {each: archive.read(each) for each in archive.namelist()}
    files["modelDescription.xml"] = files["modelDescription.xml"].replace(old, new)
    with zipfile.ZipFile(fmu, "w") as archive:
        for each, content in ({"binaries/": b""} | files).items():
            archive.writestr(name(each), content)


def run_probe(path, settings=None, **options):
    return run(path, settings, **options).variants["default"]
