import math
import random
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.interpolate import RegularGridInterpolator
from support import Fmu

from axlefmu.analysis.hypoid import OperatingPoint, final_drive, loss_at, torque_lost_at
from axlefmu.analysis.loss_map import compute_loss_map
from axlefmu.files.errors import InputError
from axlefmu.files.loss_map import LossMap, read_loss_map, write_loss_map

RPM = math.pi / 30
VECTO = "Input Speed [rpm],Input Torque [Nm],Torque Loss [Nm]"
ROWS = [f"{n},{m},{5 + n / 1000 + 0.02 * abs(m)}" for n in (0, 1000, 2000) for m in (-500, 0, 500, 1000)]


@pytest.fixture
def read(tmp_path):
    def read_lines(*lines):
        path = tmp_path / "map.vtlm"
        path.write_text("\n".join(lines) + "\n")
        return read_loss_map(path)

    return read_lines


def operate(fmu, torque, speed):
    """The torque lost at the pinion in a step too short to warm the oil."""
    fmu.set({"drive_torque": torque, "ring_speed": speed / 3.7})
    fmu.step(1e-9)
    return fmu["power_loss"] / abs(speed)


@pytest.mark.parametrize("flavour", ["native", "python"])
def test_an_exported_map_read_back_gives_the_same_losses(tmp_path, flavour):
    exported = compute_loss_map(final_drive(), temperatures=[243.15, 353.15])
    (ours,), vecto = (
        write_loss_map(exported, tmp_path / "a.csv"),
        write_loss_map(exported, tmp_path / "a.vtlm"),
    )
    assert [path.name for path in vecto] == ["a_-30C.vtlm", "a_80C.vtlm"]
    assert vecto[0].read_text().splitlines()[0] == VECTO
    for path, kelvin in ((ours, 243.15), (ours, 353.15), (vecto[0], 243.15), (vecto[1], 353.15)):
        start = {"initial_oil_temperature": kelvin}
        with (
            Fmu("HypoidDrive", start | read_loss_map(path).parameters(), flavour) as mapped,
            Fmu("HypoidDrive", start) as physical,
        ):
            for point in product(exported.torques[::3], [*exported.speeds[1::3], -exported.speeds[5]]):
                assert operate(mapped, *point) == pytest.approx(operate(physical, *point), rel=1e-6)


def test_between_its_points_the_default_map_is_near_the_model():
    physical = final_drive()
    mapped, chance = final_drive(compute_loss_map(physical).parameters()), random.Random(1)
    points = [
        OperatingPoint(chance.uniform(-1000, 1000), chance.uniform(0, 730), chance.uniform(244, 403))
        for _ in range(500)
    ]
    distances = [abs(torque_lost_at(mapped, p) / torque_lost_at(physical, p) - 1) for p in points]
    assert np.median(distances) < 0.03
    assert max(distances) < 0.14


@settings(max_examples=25)
@given(st.integers(0, 2**32 - 1))
def test_inside_any_map_the_loss_is_its_multilinear_interpolation(seed):
    """Scattered losses, which may fall with load or exceed the torque."""
    chance = np.random.default_rng(seed)
    axes = [np.sort(chance.uniform(*span)) for span in ((1, 500, 3), (1, 80, 4), (250, 400, 2))]
    axes[1][:2] = -axes[1][1::-1]
    losses = chance.uniform(0, 60, (3, 4, 2))
    gears, expected = final_drive(LossMap(*axes, losses).parameters()), RegularGridInterpolator(axes, losses)
    for _ in range(20):
        speed, torque, kelvin = (chance.uniform(axis[0], axis[-1]) for axis in axes)
        point = OperatingPoint(torque, speed, kelvin)
        assert torque_lost_at(gears, point) == pytest.approx(expected((speed, torque, kelvin)))
        lost = loss_at(gears, point)
        assert (
            0
            < min(lost.drive_efficiency, lost.coast_efficiency)
            <= max(lost.drive_efficiency, lost.coast_efficiency)
            <= 1
        )


def test_outside_the_map_speed_is_held_the_loss_grows_with_torque_and_the_time_is_counted(read):
    with Fmu("HypoidDrive", read(VECTO, *ROWS).parameters()) as fmu:
        assert operate(fmu, 750, 1500 * RPM) == pytest.approx(6.5 + 15)
        assert fmu["time_outside_map"] == 0
        assert operate(fmu, 500, 9000 * RPM) == pytest.approx(7 + 10)
        assert operate(fmu, 3000, 1000 * RPM) == pytest.approx(6 + 60)
        assert operate(fmu, -3000, 1000 * RPM) == pytest.approx(6 + 60)
        assert fmu["time_outside_map"] == pytest.approx(3e-9)


def test_a_map_without_coast_loses_the_same_in_coast(read):
    with Fmu("HypoidDrive", read(VECTO, *(row for row in ROWS if "-" not in row)).parameters()) as fmu:
        assert operate(fmu, -750, 1000 * RPM) == pytest.approx(6 + 15)
        assert fmu["time_outside_map"] == 0


@pytest.mark.parametrize(
    "header",
    [
        VECTO + ",Eff [-]",  # as in VECTO's own samples, whose rows leave the last column out
        "Input Speed,Input Torque,Torque Loss",
        "speed [rpm],torque [N.m],loss [N.m]",
    ],
)
def test_a_map_reads_the_same_under_each_header_and_in_any_order(read, header):
    loss_map = read(header, "# measured", *reversed(ROWS))
    assert loss_map.speeds == pytest.approx([0, 1000 * RPM, 2000 * RPM])
    assert loss_map.losses[1, :, 0] == pytest.approx([16, 6, 16, 26])


def test_efficiency_is_power_out_over_power_in(read):
    assert read(VECTO, *ROWS).efficiencies()[1, :, 0] == pytest.approx([500 / 516, 0, 484 / 500, 974 / 1000])


def test_efficiency_between_points_follows_the_interpolated_loss(read):
    between = read(VECTO, *ROWS).efficiencies(np.array([500 * RPM]), np.array([100.0]))
    assert between.item() == pytest.approx(1 - 7.5 / 100)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([VECTO, *ROWS, ROWS[2]], "row 14, column 'Input Torque': a duplicate of the point in row 4"),
        ([VECTO, *ROWS[:5], "1000,0,", *ROWS[6:]], "row 7, column 'Torque Loss': the cell is empty"),
        ([VECTO, *ROWS[:5], "1000,0,six", *ROWS[6:]], "row 7, column 'Torque Loss'.*six"),
        ([VECTO, *ROWS[:5], "1000,0,-6", *ROWS[6:]], "row 7, column 'Torque Loss': must not be negative"),
        ([VECTO, *ROWS, "-1,0,6"], "row 14, column 'Input Speed': must not be negative"),
        ([VECTO.replace("[rpm]", "[blips]"), *ROWS], "header, column 'Input Speed': unknown unit 'blips'"),
        (["speed,torque,loss", *ROWS], "header, column 'speed': no unit"),
        (
            ["speed [rpm],torque,loss,temperature", *(f"{row},80" for row in ROWS)],
            "row 2, column 'temperature'.*degC",
        ),
        (["speed [rpm],torque,efficiency", *ROWS], "no column is called 'loss'"),
        ([VECTO, "0,100,1", "1000,100,2"], "two torques"),
        ([VECTO, *(f"{n},{m},1" for n in range(65) for m in (0, 1))], "65 speeds; at most 64"),
        ([VECTO, *(f"{n},{m},1" for n in range(50) for m in range(50))], "2500 points; at most 2048"),
        (["# axlefmu loss map version 2", VECTO, *ROWS], "version 2"),
        (["# axlefmu duty cycle version 1", VECTO, *ROWS], "is a duty cycle"),
    ],
)
def test_a_faulty_map_is_refused_with_its_place(read, lines, message):
    with pytest.raises(InputError, match=message):
        read(*lines)


def test_vecto_map_may_end_any_line_with_a_comment(tmp_path):
    header = "Input Speed [rpm],Input Torque [Nm],Torque Loss [Nm] # rig 4, warm"
    (tmp_path / "a.vtlm").write_text(f"{header}\n0,0,1\n0,100,3 # repeated\n1000,0,2\n1000,100,4\n")
    assert read_loss_map(tmp_path / "a.vtlm").losses[..., 0].tolist() == [[1, 3], [2, 4]]
