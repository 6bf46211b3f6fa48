"""An input that a later release added needs no connection, so scenarios from before it still load."""

import pytest

from axlefmu.files.errors import InputError
from axlefmu.fmu.archive import zip_bytes
from axlefmu.fmu.description import model_description
from axlefmu.fmu.flavours import Flavour
from axlefmu.fmu.platforms import this_platform
from axlefmu.models.catalogue import MODELS
from axlefmu.models.variables import variables_of
from axlefmu.scenarios.loading.scenario import load_scenario

GROWN = [
    name for name, model in MODELS.items() if any(v.spec.release > 1 for v in variables_of(model.inputs))
]


def write_as_own(folder, name, tool="axlefmu"):
    """Loading reads the description alone. The model is renamed, as `build --name` does."""
    description = model_description(MODELS[name], Flavour.native, "guid").replace(f'"{name}"', '"Mine"')
    files = {"modelDescription.xml": description.replace('Tool="axlefmu', f'Tool="{tool}')}
    (folder / "Mine.fmu").write_bytes(zip_bytes(files | {this_platform().binary_path("Mine"): b""}))
    (folder / "case.toml").write_text('format = 1\nstop_time = 1\nown.fmu = "Mine.fmu"')
    first = [each.name for each in variables_of(MODELS[name].inputs) if each.spec.release == 1]
    return folder / "case.toml", {f"own.{each}": 0 for each in first}


@pytest.mark.parametrize("name", GROWN)
def test_our_fmu_as_a_users_own_needs_the_inputs_of_its_first_release_alone(tmp_path, name):
    path, settings = write_as_own(tmp_path, name)
    assert not load_scenario(path, settings).variants["default"].warnings
    with pytest.raises(InputError, match=f"{settings.popitem()[0]} is not connected"):
        load_scenario(path, settings)


def test_another_tools_fmu_with_the_same_names_needs_them_all(tmp_path):
    with pytest.raises(InputError, match="regeneration_cut is not connected"):
        load_scenario(*write_as_own(tmp_path, "ElectricMotor", tool="Dymola"))


def test_port_name_that_a_later_release_took_keeps_its_meaning(tmp_path):
    path, settings = write_as_own(tmp_path, "ElectricMotor")
    system = load_scenario(path, settings | {"own.ports.direction": "motor_speed"}).variants["default"]
    assert system.components["own"].signals["direction"].fmu_name == "motor_speed"


def test_inputs_of_an_exported_system_count_by_their_parts(tmp_path):
    path, settings = write_as_own(tmp_path, "ElectricMotor")
    text = model_description(MODELS["ElectricMotor"], Flavour.native, "guid").replace(
        "(native)", "(container)"
    )
    files = {"modelDescription.xml": text.replace('Variable name="', 'Variable name="motor.')}
    (tmp_path / "Mine.fmu").write_bytes(
        zip_bytes(files | {this_platform().binary_path("ElectricMotor"): b""})
    )
    assert load_scenario(path, {key.replace("own.", "own.motor."): 0 for key in settings}).variants
