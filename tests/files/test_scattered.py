import math

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

from axlefmu.files.errors import InputError
from axlefmu.files.loss_map import read_loss_map

RPM = math.pi / 30
VECTO = "Input Speed [rpm],Input Torque [Nm],Torque Loss [Nm]"


@pytest.fixture
def read(tmp_path):
    def read_rows(header, rows):
        (tmp_path / "a.vtlm").write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
        return read_loss_map(tmp_path / "a.vtlm")

    return read_rows


def loss_at(loss_map, rpm, torque, layer=0):
    return RegularGridInterpolator(loss_map.axes[:2], loss_map.losses[..., layer])((rpm * RPM, torque))


@pytest.mark.parametrize("count", [5, 40, 600])
def test_a_plane_is_met_exactly_within_and_beyond_its_points(read, count):
    rpm, torque = np.random.default_rng(count).uniform((100, 10), (4000, 900), (count, 2)).T
    loss_map = read(VECTO, zip(rpm, torque, 2 + rpm / 1000 + 0.03 * torque, strict=True))
    expected = 2 + loss_map.speeds[:, None] / RPM / 1000 + 0.03 * loss_map.torques
    assert loss_map.losses[..., 0] == pytest.approx(expected)
    assert f"{count} points are interpolated" in loss_map.notes[0]


def test_few_points_are_met_exactly_whatever_their_losses(read):
    points = np.random.default_rng(1).uniform((100, -900, 1), (4000, 900, 30), (30, 3))
    assert loss_at(read(VECTO, points), *points.T[:2]) == pytest.approx(points[:, 2])


def test_a_rig_s_points_near_its_set_points_give_the_law_between_them(read):
    def law(rpm, torque, celsius):
        return (1 + (rpm / 1000) ** 1.5) * 80 / celsius + 0.03 * abs(torque)

    chance = np.random.default_rng(2)
    aims = [(n, m, c) for n in range(500, 4001, 500) for m in range(-400, 801, 100) for c in (40, 80)]
    points = aims + chance.normal(0, (3, 1, 0.3), (len(aims), 3))
    loss_map = read("speed [rpm],torque,oil temp [°C],loss", np.column_stack([points, law(*points.T)]))
    assert loss_map.temperatures == pytest.approx([313.15, 353.15], abs=0.1)
    rpm, torque = chance.uniform((600, -350), (3900, 750), (300, 2)).T
    for layer, celsius in enumerate((40, 80)):
        assert loss_at(loss_map, rpm, torque, layer) == pytest.approx(law(rpm, torque, celsius), rel=0.04)


@pytest.mark.parametrize(("header", "notes"), [("", 0), ("# by rig 3", 0), ("n_in,M_in,M_v", 1)])
def test_vecto_s_columns_count_by_position_without_its_header(read, header, notes):
    loss_map = read(header, [(0, -500, 15), (0, 500, 14), (900, -500, 17), (900, 500, 16)])
    assert (loss_map.speeds[1], loss_map.losses.ravel().tolist()) == (
        pytest.approx(900 * RPM),
        [15, 14, 17, 16],
    )
    assert len(loss_map.notes) == notes


@pytest.mark.parametrize(
    ("header", "rows", "message"),
    [
        (VECTO, [(i, i, 1) for i in range(5)], "not in one line"),
        (
            VECTO + ",temperature",
            [(i % 5, i % 7, 1, 300 + i) for i in range(30)],
            "do not fall into 8 levels",
        ),
        ("n_out,M_out,M_v", [(0, 0, 1), (0, 9, 1)], "no column is called 'speed'"),
    ],
)
def test_points_that_make_no_map_are_refused(read, header, rows, message):
    with pytest.raises(InputError, match=message):
        read(header, rows)


def test_a_hole_in_a_grid_is_filled_and_named(read):
    rows = [(n, m, 5 + n / 1000 + 0.02 * m) for n in (0, 1000, 2000) for m in (0, 500, 1000)]
    holed = read(VECTO, rows[:4] + rows[5:])
    assert holed.losses == pytest.approx(read(VECTO, rows).losses)
    assert "it lacks 1000 rpm at 500 N.m" in holed.notes[0]
