"""Values files, and the keys that scenarios and `build` share."""

import math
from pathlib import Path

import numpy as np
import pytest

from axlefmu._settings.keys import Covered, model_values, write_values
from axlefmu._settings.values import ValuesFile, read_values
from axlefmu.files.errors import InputError
from axlefmu.scenarios.loading.scenario import load_scenario

EXAMPLES = Path(__file__).parents[2] / "examples"
HYPOID = """format = 1
model = "HypoidDrive"
[values]
ratio = 4.1
initial_oil_temperature = "40 degC"
[source]
data = "rig.csv"
range.oil_temperature = ["60 degC", "82 degC"]
"""
LOCK = 'format = 1\nmodel = "LimitedSlip"\nvalues.preload_torque = 70\n'


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("hypoid.toml").write_text(HYPOID)
    Path("lock.toml").write_text(LOCK)


def component(text, name="rear", variant="default", layout="rear-axle"):
    Path("case.toml").write_text(f'format = 1\nlayout = "{layout}"\nstop_time = 1\n{text}')
    return load_scenario("case.toml").variants[variant].components[name]


def test_what_is_written_is_read_back():
    source = {
        "data": 'a "rig"\\ö\n of ours',
        "points": np.int64(45),
        "intervals": {"ratio": (4.0, np.float64(4.2))},
    }
    values = {"hypoid.ratio": np.float64(1 / 3), "differential": "torsen", "torsen.helix_angle": "35 deg"}
    write_values(ValuesFile("Axle", values, source, {"oil_temperature": (300.0, 350.0)}), "out/a.toml")
    source |= {"intervals": {"ratio": [4.0, 4.2]}}
    assert read_values("out/a.toml") == ValuesFile("Axle", values, source, {"oil_temperature": (300, 350)})
    assert model_values("Axle", {}, ["out/a.toml"]).values == pytest.approx(
        {"hypoid.ratio": 1 / 3, "differential": 2, "torsen.helix_angle": math.radians(35)}
    )


@pytest.mark.parametrize("values", [{"ratio": -1.0}, {"ratio": math.nan}, {"ration": 4.0}, {}])
def test_a_file_that_could_not_be_read_is_not_written(values):
    with pytest.raises(InputError):
        write_values(ValuesFile("HypoidDrive", values), "new.toml")
    assert not Path("new.toml").exists()


@pytest.mark.parametrize("key", ["rear.hypoid.values_file", "rear.values_file"])
def test_a_file_goes_to_the_part_that_it_fits(key):
    rear = component(f'{key} = "hypoid.toml"')
    assert rear.values == {"hypoid.ratio": 4.1, "hypoid.initial_oil_temperature": 313.15}
    assert rear.covered == [Covered("oil_temperature", 333.15, 355.15, "hypoid.toml")]


def test_the_range_follows_the_axle_that_the_file_is_for():
    both = component('driveline.rear.values_file = "hypoid.toml"', "driveline", layout="all-wheel")
    assert both.values["rear.hypoid.ratio"] == 4.1
    assert "front.hypoid.ratio" not in both.values
    assert [each.signal for each in both.covered] == ["rear.oil_temperature"]
    with pytest.raises(InputError, match=r"front\.hypoid\.values_file or rear\.hypoid\.values_file"):
        component('driveline.values_file = "hypoid.toml"', "driveline", layout="all-wheel")


def test_a_differentials_file_chooses_its_kind_unless_it_is_given_to_that_kind_alone():
    chosen = model_values("Axle", {"differential": "limited_slip", "limited_slip.preload_torque": 70}).values
    assert component('rear.values_file = "lock.toml"').values == chosen
    assert "differential" not in component('rear.limited_slip.values_file = "lock.toml"').values


def test_a_key_wins_over_a_file_and_a_variants_file_replaces_the_shared_one():
    text = 'rear.hypoid.ratio = 5\nrear.values_file = "hypoid.toml"\n[variants.a]\n[variants.b]\n'
    text += 'rear.values_file = "lock.toml"'
    assert component(text, variant="a").values["hypoid.ratio"] == 5
    other = component(text, variant="b")
    assert "hypoid.initial_oil_temperature" not in other.values
    assert not other.covered


def test_paths_in_a_file_start_at_its_folder():
    Path("mine").mkdir()
    Path("mine/map.csv").write_bytes((EXAMPLES / "hypoid/loss_map.csv").read_bytes())
    Path("mine/axle.toml").write_text('format = 1\nmodel = "Axle"\nvalues.hypoid.loss_map_file = "map.csv"')
    direct = model_values("Axle", {"hypoid.loss_map_file": "mine/map.csv"}).values
    assert model_values("Axle", {}, ["mine/axle.toml"]).values == direct
    assert direct["hypoid.loss_model"] == 3


def test_a_surface_fits_the_road_and_each_patch():
    Path("snow.toml").write_text('format = 1\nmodel = "Surface"\nvalues.friction = 0.3')
    assert model_values("Vehicle", {}, ["snow.toml"]).values == {"road.friction": 0.3}
    patch = {"road.patch2": {"values_file": "snow.toml", "x_end": 5}}
    assert model_values("Vehicle", patch).values == {"road.patch2.friction": 0.3, "road.patch2.x_end": 5}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", "reads format 1"),
        ('model = "HypoidDrive"', "", "lacks the key model"),
        ("HypoidDrive", "Hypoid", "did you mean 'HypoidDrive'"),
        ("[values]\n", "", r"go under \[values\]"),
        ("ratio = 4.1", "ratio = -4.1", r"hypoid\.toml: ratio = -4.1 is not allowed"),
        ("ratio = 4.1", "ration = 4.1", r"hypoid\.toml: unknown key 'ration'; did you mean 'ratio'"),
        ("ratio = 4.1", "ratio = 4.1\nRatio = 3", "given twice"),
        ("ratio = 4.1", "ring_speed = 4.1", "no place for HypoidDrive's ring_speed"),
        ("ratio = 4.1", "ring_speed = { time = [0, 1], value = [0, 1] }", "takes a constant"),
        ("ratio = 4.1", 'values_file = "hypoid.toml"', "circle"),
        ("range.oil_temperature", "range.temperature", "did you mean 'oil_temperature'"),
        ('"60 degC", ', '"90 degC", ', "least value comes first"),
        ('"60 degC", ', "", "the least and the greatest"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(old, new, message):
    Path("hypoid.toml").write_text(HYPOID.replace(old, new))
    with pytest.raises(InputError, match=message):
        model_values("Axle", {}, ["hypoid.toml"])


def test_a_pressure_outside_the_tyre_files_range_is_named():
    tyre = {"rear_tyre_file": EXAMPLES / "tyres/winter_mf61.tir"}
    assert model_values("Vehicle", tyre).values["own_rear_tyre"]
    assert not model_values("Vehicle", tyre).notes
    (note,) = model_values("Vehicle", tyre | {"rear_tyre.INFLPRES": "3.6 bar"}).notes
    assert note.startswith("rear_tyre.INFLPRES = 360000 Pa is outside")


def test_a_file_of_another_model_is_refused():
    with pytest.raises(InputError, match="values of LimitedSlip, which do not fit Torsen"):
        model_values("Torsen", {}, ["lock.toml"])


def test_values_from_a_fit_that_failed_come_with_a_warning():
    assert model_values("Axle", {}, ["lock.toml"]).notes == []
    Path("lock.toml").write_text(f'{LOCK}source.failures = ["no model", "no luck"]')
    (note,) = model_values("Axle", {}, ["lock.toml"]).notes
    assert note == "lock.toml comes from a fit that failed: no model; no luck"


def test_values_that_a_fit_did_not_find_are_named_where_they_are_used():
    Path("lock.toml").write_text(f'{LOCK}source.not_found.preload_torque = "it ends on a bound"')
    (note,) = model_values("Axle", {}, ["lock.toml"]).notes
    assert note.startswith("the fit of lock.toml did not find preload_torque:")
