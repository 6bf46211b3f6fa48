"""`modelDescription.xml`, as FMPy reads it from the exported FMUs."""

import functools
import math
from xml.etree.ElementTree import Element, SubElement

import lark
import pytest
from fmpy import read_model_description
from fmpy.validation import validate_fmu
from support import Fmu, FmuError

from axlefmu.fmu.cache import cached
from axlefmu.fmu.description import add_units
from axlefmu.models.catalogue import MODELS

_parse, _parsed = lark.Lark.parse, set()


@functools.cache
def described(name, flavour="native"):
    return read_model_description(cached(name, flavour).archive)


def parse_once(parser, name):
    """FMPy takes 5 ms to check a name. A table's differ only in the index."""
    stem, bracket, index = name.partition("[")
    key = (stem, bracket, "".join("9" if c.isdigit() else c for c in index))
    if key not in _parsed:
        _parse(parser, name)
        _parsed.add(key)


@pytest.mark.parametrize(("name", "flavour"), [*((name, "native") for name in MODELS), ("Torsen", "python")])
def test_fmu_passes_fmpy_validate(name, flavour, monkeypatch):
    """The next test shows that the flavours differ only in their heads."""
    monkeypatch.setattr(lark.Lark, "parse", parse_once)
    assert validate_fmu(str(cached(name, flavour).archive)) == []


def test_flavours_have_one_interface(name):
    native, python = (
        (cached(name, f).folder / "modelDescription.xml").read_text() for f in ("native", "python")
    )
    assert native.partition("<UnitDefinitions")[2] == python.partition("<UnitDefinitions")[2] != ""


def test_every_variable_is_described_and_every_real_has_a_unit(name):
    for variable in described(name).modelVariables:
        assert variable.description
        assert variable.unit or variable.type != "Real"


def test_no_output_feeds_through(name):
    assert {len(output.dependencies) for output in described(name).outputs} == {0}


def test_units_and_ranges_reach_the_host():
    description = described("Torsen")
    (angle,) = (variable for variable in description.modelVariables if variable.name == "helix_angle")
    assert (angle.unit, angle.displayUnit, float(angle.min), float(angle.max)) == (
        "rad",
        "deg",
        0,
        math.pi / 2,
    )
    (radian,) = (unit for unit in description.unitDefinitions if unit.name == "rad")
    assert radian.displayUnits[0].factor * float(angle.start) == pytest.approx(45)


def initial_dependencies(name):
    unknowns = described(name).initialUnknowns
    return {unknown.variable.name: {known.name for known in unknown.dependencies} for unknown in unknowns}


def test_initial_speeds_depend_on_no_torque_so_that_tools_see_no_loop():
    assert initial_dependencies("Torsen")["case_speed"] == {
        "initial_left_speed",
        "initial_right_speed",
        "left_share",
    }
    assert initial_dependencies("Axle")["left_torque"] == set()


def test_initial_output_moves_only_with_what_it_is_said_to_depend_on(name, experiment):
    dependencies, changes = initial_dependencies(name), experiment(name, 1).start
    moved = 0
    with Fmu(name, initialise=False) as fmu:
        fmu.call("enterInitializationMode")
        before, pending = fmu.outputs(), set()
        for variable, value in changes.items():
            fmu.set({variable: value})
            pending.add(variable)
            if "[" in variable:
                continue
            state = fmu.call("getFMUstate")
            try:
                fmu.call("exitInitializationMode")
            except FmuError:  # half-way through a set that makes sense only as a whole
                pass
            else:
                after = fmu.outputs()
                for output in (output for output in after if after[output] != before[output]):
                    assert pending & dependencies[output], output
                    moved += 1
                before, pending = after, set()
            fmu.call("setFMUstate", state)
            fmu.call("freeFMUstate", state)
    assert moved or not any(dependencies.values())


def test_no_cell_of_a_table_is_a_dependency(name):
    assert not [known for each in initial_dependencies(name).values() for known in each if "[" in known]


def test_no_flavour_needs_an_execution_tool_which_pyfmi_would_refuse(flavour):
    assert not described("Torsen", flavour).coSimulation.needsExecutionTool


def test_unit_that_we_cannot_read_is_defined_by_its_name_alone():
    root, variables = Element("root"), [Element("ScalarVariable") for _ in range(3)]
    for variable, unit in zip(variables, ("km/h", "furlong/fortnight", "km999"), strict=True):
        SubElement(variable, "Real", unit=unit)
    add_units(root, variables)
    bases = {unit.get("name"): [base.attrib for base in unit] for unit in root[0]}
    assert bases == {
        "km/h": [{"m": "1", "s": "-1", "factor": repr(1000 / 3600)}],
        "furlong/fortnight": [],
        "km999": [],
    }
