"""A file that cannot work is refused by the name of its part, and one that can gives one model."""

import re
import sys

import pytest

from axlefmu import InputError, load_scenario
from axlefmu._settings.driveline import read_driveline
from axlefmu.cli.main import main

MORE = 'format = 1\nextra = { part = "%s", shafts = %s }'
FAULTS = [
    ('["a"]', '["aa"]', "rear_left.* aa"),
    ('rear_right = { part = "wheel", shafts = ["b"] }', "", "rear: its shaft b"),
    ('"final_drive"', '"final_dive"', "hypoid: unknown part 'final_dive'; did you mean 'final_drive'"),
    ('part = "final_drive", ', "", "hypoid lacks the key part"),
    ('shafts = ["propeller", "case"], ', "", "hypoid lacks the key shafts"),
    ('["propeller", "case"]', '["propeller"]', "hypoid: .*pinion, ring"),
    ('["propeller", "case"]', '["case", "case"]', "hypoid: .*twice"),
    ('["propeller", "case"]', "[1, 2]", r"hypoid\.shafts takes a list of names"),
    ('["a"]', '["a\\u0000"]', r"rear_left\.shafts takes a list of names"),
    ("ratio = 4.1", "ration = 4.1", r"did you mean 'hypoid\.ratio'"),
    ("ratio = 4.1", "ratio = -1", r"hypoid\.ratio = -1 is not allowed"),
    ("ratio = 4.1", "ratio = 4.1, RATIO = 3", r"hypoid\.RATIO is given twice"),
    ("ratio = 4.1", "ring_speed = 4", r"hypoid\.ring_speed is an output"),
    ('"40 deg"', '"80 deg"', r"rear.*helix_angle"),
    ("engine =", "class =", "class.* name"),
    ("engine =", "model =", "model cannot name a part"),
    ("engine =", "ambient_temperature =", "ambient_temperature.* name"),
    ("engine =", '"my engine" =', "'my engine' cannot name a part"),
    ("format = 1", MORE % ("gear", '["propeller", "case"]'), "(extra|hypoid): .*jams"),
    ("format = 1", MORE % ("gear", '["a", "b"], ratio = -1'), "(extra|rear): .*jams"),
    ("format = 1", MORE % ("dog", '"x"') + '\nend = { part = "dog", shafts = "x" }', "extra: .*no inertia"),
    ("format = 1", "format = 2", "format = 2 is unknown"),
    ("format = 1", "", "the key format is missing"),
    ("format = 1", "format = 1\nstop_time = 1", "this is no driveline file"),
    (
        "format = 1",
        "format = 1" + "".join(f'\nj{i} = {{ part = "inertia", shafts = "a" }}' for i in range(200)),
        "100 parts",
    ),
]


@pytest.mark.parametrize(("old", "new", "cause"), FAULTS, ids=[fault[2] for fault in FAULTS])
@pytest.mark.parametrize("command", ["build bad.toml --name Bad", "modes bad.toml", "run car.toml"])
def test_bad_file_gets_status_2_and_its_part_is_named(folder, monkeypatch, capsys, command, old, new, cause):
    (folder / "bad.toml").write_text((folder / "axle.toml").read_text().replace(old, new))
    (folder / "car.toml").write_text('format = 1\nstop_time = 1\n[driveline]\nmodel = "bad.toml"')
    monkeypatch.setattr(sys, "argv", ["axlefmu", *command.split()])
    monkeypatch.setattr("signal.signal", lambda *arguments: None)
    with pytest.raises(SystemExit) as ending:
        main()
    assert ending.value.code == 2
    assert re.search(cause, capsys.readouterr().err) or (command.startswith("modes") and "stop_time" in new)
    assert not list(folder.rglob("*.fmu"))


def test_spelling_and_values_leave_the_model_the_same(folder):
    text = (folder / "axle.toml").read_text()
    other = text.replace("final_drive", "Final Drive").replace('["a"]', '" A"').replace("hypoid", "HYPOID")
    (folder / "other.toml").write_text(other.replace("4.1", "3.2").replace("\n", "\r\n"), "utf-16")
    first, second = read_driveline("axle.toml"), read_driveline("other.toml")
    assert first.model is second.model
    assert (first.given.values["hypoid.ratio"], second.given.values["hypoid.ratio"]) == (4.1, 3.2)


def test_other_shafts_make_another_model(folder):
    (folder / "other.toml").write_text((folder / "axle.toml").read_text().replace('"a", "b"', '"b", "a"'))
    assert read_driveline("axle.toml").model.name != read_driveline("other.toml").model.name


def test_a_driveline_is_no_scenario(folder):
    with pytest.raises(InputError, match=r'is a driveline file.*model = "axle\.toml"'):
        load_scenario("axle.toml")
