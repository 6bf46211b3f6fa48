"""A failed check starts with the parameters that differ from its baseline's."""

import json
from pathlib import Path

import pytest

import axlefmu
from axlefmu.scenarios.regression.junit import junit_xml
from axlefmu.scenarios.regression.parameters import changes, parameters_of

EXAMPLES = Path(__file__).parents[2] / "examples"


def differences(before, after):
    old, new = (axlefmu.load_scenario("ice-patch", {"select": "torsen"} | each) for each in (before, after))
    stored = json.loads(json.dumps(parameters_of(old.header, old.variants["torsen"])))
    return [str(change) for change in changes(stored, new.header, new.variants["torsen"])]


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        ({}, {"vehicle.mass": "1.5 t"}, []),
        ({}, {"vehicle.mass": "1.8 t"}, ["vehicle.mass is 1800 kg, and was 1500 kg"]),
        ({"rear.torsen.helix_angle": "40 deg"}, {}, ["rear.torsen.helix_angle is 45 deg, and was 40 deg"]),
        ({}, {"rear.differential": "quaife"}, ["rear.differential is quaife, and was torsen"]),
        ({"step": "1 ms"}, {"step": "0.5 ms"}, ["step is 0.0005 s, and was 0.001 s"]),
        (
            {"driver.pedal_schedule": {"time": [0, 1], "value": [0, 1]}},
            {"driver.pedal_schedule": {"time": [0, 1], "value": [0, 0.5]}},
            ["driver.pedal_schedule.value is [0, 0.5], and was [0, 1]"],
        ),
    ],
)
def test_each_kind_of_parameter_is_told_as_a_user_would_set_it(before, after, expected):
    assert differences(before, after) == expected


def test_one_cell_of_a_loss_map_is_a_change_of_its_table(tmp_path):
    *rows, last = (EXAMPLES / "hypoid/loss_map.csv").read_text().splitlines()
    (tmp_path / "map.csv").write_text("\n".join([*rows, last + "1"]))
    maps = (
        {"rear.hypoid.loss_map_file": str(f)}
        for f in (EXAMPLES / "hypoid/loss_map.csv", tmp_path / "map.csv")
    )
    (change,) = differences(*maps)
    assert change.startswith("rear.hypoid.loss_map.loss is ")


def test_an_edited_recording_is_a_change_and_a_moved_one_is_none(rig):
    def check(name, torque, **keywords):
        Path(name).write_text(f"time (s),torque (Nm)\n0,100\n1,{torque}\n")
        return axlefmu.check(
            [rig], settings={"rear.drive_torque": {"file": name, "column": "torque"}}, **keywords
        )

    check("a.csv", 100, update=True)
    assert check("b.csv", 100)[0].variants["light"].changes == []
    assert "rear.drive_torque is [100, 150] at the times [0, 1]" in check("a.csv", 150)[0].changes()[0]


def test_only_the_variants_that_failed_are_named_and_each_outlet_starts_with_them(rig):
    settings = {"variants.heavy.rear.helix_angle": "47 deg", "variants.light.rear.left_inertia": 1.000001}
    checks, change = axlefmu.check(settings=settings), "rear.helix_angle is 47 deg, and was 45 deg"
    assert checks[0].changes() == [f"rig, in heavy: {change}"]
    assert f">changed: {change}\n" in junit_xml(checks)
    with pytest.raises(AssertionError, match=f"^rig, in heavy: {change}"):
        axlefmu.assert_unchanged(rig, settings=settings)


def test_a_controllers_code_and_arguments_count_but_not_its_line_ends_or_its_address(rig):
    def check(python, gain=1.0, **keywords):
        control = axlefmu.Controller(python, ["time"], ["rear.drive_torque"], gain=gain)
        return axlefmu.check([rig], settings={"control": control}, **keywords)[0]

    def changed(*arguments):
        return [change.key for change in check(*arguments).variants["light"].changes]

    code = "def torque(time, gain):\n    return 100 * gain\n"
    Path("control.py").write_text(code)
    assert check("control.py:torque", update=True).updated
    Path("control.py").write_text(code, newline="\r\n")
    assert changed("control.py:torque", 2.0) == ["control.gain"]
    Path("control.py").write_text(code.replace("100", "1000"))
    assert changed("control.py:torque") == ["control.python"]
    assert check(lambda time, gain: 100.0, update=True).updated
    assert " at 0x" not in Path("baselines/rig/manifest.json").read_text()
