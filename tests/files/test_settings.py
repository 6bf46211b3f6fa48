import math
from dataclasses import dataclass

import pytest

from axlefmu._settings.settings import checked_record, parse_assignment, values_for
from axlefmu.files.errors import InputError
from axlefmu.models.checks import Check
from axlefmu.models.declare import Axis, boolean, choice, integer, part, real, table
from axlefmu.models.tables import Table, interpolate


@dataclass
class Gear:
    angle: float = real(0.5, "rad", "", at_least=0, below=math.pi / 2)
    radius: float = real(0.02, "m", "", above=0, at_most=0.5)

    def checks(self):
        yield Check(self.radius > 0.01 * self.angle, "radius = {} is too small", self.radius)


@dataclass
class Box:
    gear: Gear = part(Gear)
    kind: int = choice(1, ["open", "limited_slip"], "")
    teeth: int = integer(10, "", at_least=1, at_most=99)
    active: bool = boolean(False, "")
    temperature: float = real(300, "K", "", at_least=200)
    rise: float = real(0, "K", "", display="")
    loss: Table = table(
        Axis("speed", "rad/s", "", 4),
        Axis("load", "N", "", 4),
        values=Axis("torque", "N.m", "", 12, at_least=0),
    )


GRID = {"loss.speed": [0, "60 rpm"], "loss.load": [0, 1, 2]}


@pytest.mark.parametrize(
    ("key", "given", "expected"),
    [
        ("Gear.Angle", "30 deg", math.pi / 6),
        ("kind", "Limited-Slip", 2),
        ("kind", "2", 2),
        ("teeth", 12.0, 12),
        ("active", "Yes", True),
        ("active", 0, False),
        ("temperature", "20 °C", 293.15),
        ("rise", "20 °C", 20.0),
    ],
)
def test_a_setting_takes_its_variable_s_name_type_and_unit(key, given, expected):
    ((name, value),) = values_for(Box, {key: given}).items()
    assert (name, value, type(value)) == (key.lower(), pytest.approx(expected), type(expected))


@pytest.mark.parametrize("torques", [[0, 1, 2, 10, 11, 12], [[0, 1, 2], [10, 11, "12 Nm"]]])
def test_lists_fill_a_table_with_the_last_axis_fastest(torques):
    box = checked_record(Box, values_for(Box, {**GRID, "loss.torque": torques}))
    assert interpolate(box.loss, math.pi, 1.5) == pytest.approx(6.5)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"gear.angle": 35}, 'rear.gear.angle = 35 is not allowed.*"35 deg"'),
        ({"gear.radius": 17.3}, '"17.3 mm"'),
        ({"temperature": -30}, '"-30 degC"'),
        ({"gear.angel": 1}, "'rear.gear.angel'; did you mean 'rear.gear.angle'"),
        ({"gear.angle": True}, "rear.gear.angle: True is not a number"),
        ({"gear.angle": [1]}, "not a number"),
        ({"gear.angle": math.nan}, "not a finite"),
        ({"teeth": 10**400}, "too large"),
        ({"teeth": 2.5}, "whole number"),
        ({"kind": "opne"}, "did you mean 'open'"),
        ({"kind": 3}, "one of 1 .open."),
        ({"active": 2}, "neither true nor false"),
        ({"loss.speed": 3}, "takes a list"),
        ({"loss.speed": [1, 2, 3, 4, 5]}, "at most 4"),
        (GRID, "0 values"),
        ({"loss.speed": [0, 1]}, "does not fit"),
        ({"loss.torque": [1]}, "does not fit"),
        ({**GRID, "loss.torque": [1] * 5}, "5 values.*rear.loss.speed has 2 and rear.loss.load has 3"),
        ({**GRID, "loss.torque": [[1, 1]] * 3}, "3 by 2 values"),
        ({**GRID, "loss.torque": [[1, 1], [1] * 4]}, "differ in length"),
        ({**GRID, "loss.torque": [1, -1, 1, 1, 1, 1]}, r"rear.loss.torque\[2\] = -1"),
        ({**GRID, "loss.speed": [1, 0], "loss.torque": [1] * 6}, "rear.loss: .* must rise"),
        ({"gear.radius": "1 mm"}, "rear.gear: radius = 0.001 is too small"),
    ],
)
def test_a_bad_setting_is_refused_by_its_full_name(given, message):
    with pytest.raises(InputError, match=message):
        checked_record(Box, values_for(Box, given, "rear."), "rear.")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("3", 3),
        (" 1e-3 ", 0.001),
        ("True", True),
        ("[1, '2 mm']", [1, "2 mm"]),
        ('"a b"', "a b"),
        *(
            (text, text)
            for text in ["35 deg", "17,3", "3,", "3#4", "a=b", r"C:\new\a.tir", "2026-01-02", "", "1]\nx=[2"]
        ),
    ],
)
def test_an_assigned_value_is_toml_or_else_all_of_the_text(text, value):
    assert parse_assignment(f"key ={text}") == ("key", value)


@pytest.mark.parametrize("text", ["key", "=3"])
def test_an_assignment_needs_a_key_and_an_equals_sign(text):
    with pytest.raises(InputError, match="key=value"):
        parse_assignment(text)
