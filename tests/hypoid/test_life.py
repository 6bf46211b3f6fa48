import math

import numpy as np
import pytest
from support import Fmu

from axlefmu.analysis.hypoid import final_drive
from axlefmu.analysis.life import Service, drives_to_compare, life
from axlefmu.analysis.validation.axles import BUS, bus_life, steady_life
from axlefmu.files.duty_cycle import DutyCycle, read_duty_cycle
from axlefmu.files.errors import InputError

RPM = math.pi / 30
TRIP = [(120, 60, 500), (900, 250, 150), (200, 150, -80), (30, -20, -200), (3000, 0, 0)]
"""Duration, pinion speed and torque."""
HEADER = "time [s],speed [rpm],torque [Nm]"
RECORDING = [f"{t},{1000 + t},{50 - t}" for t in range(30)]


def cycle_of(rows):
    return DutyCycle(*np.array(rows, dtype=float).T)


def lap_distance(rows):
    return sum(seconds * abs(speed) for seconds, speed, _ in rows) / 3.7 * 0.32


@pytest.mark.parametrize(
    ("rows", "laps", "values"),
    [
        (TRIP, 1, {"initial_oil_temperature": 243.15}),
        (TRIP, 60, {}),
        (TRIP, 60, {"wear_intensity": 7e-6, "oil": 2}),  # past the allowed wear and stress
        (TRIP, 10, {"wear_intensity": 1e-6, "initial_wear": 1e-4}),
        (TRIP, 10, {"initial_wear": 1.5e-3}),
        (TRIP, 10, {"endurance_limit": 1e9}),
        ([(0.5, 200, 400), (0.25, 150, -50)], 6000, {}),  # far shorter than the warm-up
    ],
)
def test_life_agrees_with_the_fmu_stepped_through_every_lap(rows, laps, values):
    result = life(final_drive(values), cycle_of(rows), Service(distance=laps * lap_distance(rows)))
    with Fmu("HypoidDrive", values) as fmu:
        backlash, hottest = fmu["backlash"], 0.0
        for seconds, speed, torque in rows * laps:
            fmu.set({"drive_torque": torque, "ring_speed": speed / 3.7})
            fmu.step(seconds)
            hottest = max(hottest, fmu["oil_temperature"])
        assert result.backlash_growth == pytest.approx(fmu["backlash"] - backlash, rel=0.005)
        assert result.used_life == pytest.approx(fmu["used_life"], rel=0.005)
        assert result.used_fatigue_life == pytest.approx(fmu["used_fatigue_life"], rel=0.1)
        assert result.energy_lost == pytest.approx(fmu["loss_energy"], rel=0.005)
        assert result.peak_temperature == pytest.approx(hottest, abs=0.5)


@pytest.mark.parametrize("initial_wear", [0, 2e-4])
def test_driving_the_remaining_distance_uses_the_life_up(initial_wear):
    gears = final_drive({"initial_wear": initial_wear})
    remaining = life(gears, cycle_of(TRIP)).remaining_distance
    assert life(gears, cycle_of(TRIP), Service(distance=remaining)).used_life == pytest.approx(1, rel=1e-4)


def test_gears_that_do_not_wear_last_for_ever_and_worn_out_ones_no_further():
    assert life(final_drive({"wear_intensity": 0}), cycle_of(TRIP)).remaining_distance == math.inf
    assert life(final_drive({"initial_wear": 1e-3}), cycle_of(TRIP)).remaining_distance == 0


def test_at_constant_efficiency_the_cycle_has_that_efficiency():
    gears = final_drive({"loss_model": 2, "constant_efficiency": 0.97})
    assert life(gears, cycle_of(TRIP)).efficiency == pytest.approx(0.97)


def test_oils_are_named_with_their_additive():
    drives = drives_to_compare({"ratio": 4.1}, ["75w-90", "TM-5-18 + 0.7 %"])
    found = [(d.parameters.oil, d.parameters.additive_fraction, d.parameters.ratio) for d in drives]
    assert found == [(2, 0, 4.1), (1, pytest.approx(0.007), 4.1)]
    assert [drive.parameters.oil for drive in drives_to_compare({"oil": "75W-90"})] == [2]


@pytest.mark.parametrize(
    ("rows", "values", "cause"),
    [
        ([(60, 0, 100)], {}, "no distance"),
        ([(60, 600, 1000)], {"airflow_cooling": 0}, "300 °C"),
        ([(60, 100, 100)], {"airflow_cooling": 0, "still_air_cooling": 0}, "300 °C"),
    ],
)
def test_a_duty_with_no_answer_is_refused(rows, values, cause):
    with pytest.raises(InputError, match=cause):
        life(final_drive(values), cycle_of(rows))


@pytest.fixture
def read(tmp_path):
    def read_lines(*lines):
        path = tmp_path / "cycle.csv"
        path.write_text("\n".join(lines) + "\n")
        return read_duty_cycle(path)

    return read_lines


def test_a_recorded_row_holds_until_the_next_time(read):
    cycle = read(
        "time [min],speed [rpm],torque [kNm],ambient [degC]", "1,600,0.1,0", "2,-60,-0.2,5", "4,0,0,9"
    )
    assert cycle.durations == pytest.approx([60, 120])
    assert cycle.speeds == pytest.approx([600 * RPM, -60 * RPM])
    assert cycle.torques == pytest.approx([100, -200])
    assert cycle.ambient_temperatures == pytest.approx([273.15, 278.15])


def test_the_cycles_own_air_temperature_holds(read):
    cold = read("duration,speed [rpm],torque,ambient [degC]", "600,1000,100,-20")
    plain = read("duration,speed [rpm],torque", "600,1000,100")
    expected = life(final_drive(), plain, Service(ambient_temperature=273.15 - 20)).peak_temperature
    assert (
        life(final_drive(), cold).peak_temperature == expected < life(final_drive(), plain).peak_temperature
    )


@pytest.mark.parametrize("in_the_cycle", [False, True])
def test_oil_starts_as_cold_as_the_air_as_in_an_fmu_that_stood_outside(in_the_cycle):
    rows, cold = [(600, 1500 * RPM, 60), (36000, 0, 0)], 243.15
    cycle = DutyCycle(*np.array(rows, dtype=float).T, np.array([cold, cold + 5]) if in_the_cycle else None)
    service = Service(distance=lap_distance(rows), ambient_temperature=300 if in_the_cycle else cold)
    result = life(final_drive({"oil": 2}), cycle, service)
    with Fmu("HypoidDrive", {"oil": 2, "initial_oil_temperature": cold, "ambient_temperature": cold}) as fmu:
        fmu.set({"drive_torque": 60, "ring_speed": 1500 * RPM / 3.7})
        fmu.step(600)
        assert result.energy_lost == pytest.approx(fmu["loss_energy"], rel=0.005)
        assert result.peak_temperature == pytest.approx(fmu["oil_temperature"], abs=0.5)


def test_oil_that_is_given_a_temperature_starts_at_it_and_cools_in_cold_air():
    cycle, winter = cycle_of([(600, 100, 20), (36000, 0, 0)]), Service(ambient_temperature=243.15)
    assert life(final_drive({"initial_oil_temperature": 330}), cycle, winter).peak_temperature == 330
    assert life(final_drive(), cycle, winter, initial_oil_temperature=293.15).peak_temperature == 293.15
    assert life(final_drive({"initial_oil_temperature": "20 degC"}), cycle, winter).peak_temperature == 293.15
    assert life(final_drive(), cycle, winter).start_temperature == 243.15
    with pytest.raises(InputError, match="initial_oil_temperature"):
        life(final_drive(), cycle, winter, initial_oil_temperature=20)


def test_a_pause_at_rest_is_no_hole(read):
    assert read(HEADER, *RECORDING, "30,0,0", "900,10,0", "901,10,0").durations[-2] == 870


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([HEADER, *RECORDING[:9], *RECORDING[10:]], "row 11, column 'time': a hole"),
        ([HEADER, *RECORDING[:9], "9,,41", *RECORDING[10:]], "row 11, column 'speed': the cell is empty"),
        ([HEADER, *RECORDING[:9], "9,1009,n/a", *RECORDING[10:]], "row 11, column 'torque'"),
        ([HEADER, *sorted(4 * RECORDING[:9])], "row 2, column 'time': most times stand in several rows"),
        ([HEADER, *RECORDING, "3,0,0"], "row 32, column 'time': earlier"),
        ([HEADER, "0,1000,50"], "row 2, column 'time': a second row"),
        ([HEADER, *RECORDING, "30,1000,1e300"], "row 32, column 'torque': must be within"),
        ([HEADER.replace("Nm", "blips"), *RECORDING], "header, column 'torque': unknown unit"),
        ([HEADER.replace("rpm", "km/h"), *RECORDING], "header, column 'speed'.*km/h"),
        (["time,speed,torque", *RECORDING], "header, column 'speed': no unit"),
        (["duration,speed [rpm],torque", "5,1,1", "0,1,1"], "row 3, column 'duration': must be above 0"),
        (["duration,time,speed [rpm],torque", "5,0,1,1"], "say the same"),
    ],
)
def test_a_faulty_duty_cycle_is_refused_with_its_place(read, lines, message):
    with pytest.raises(InputError, match=message):
        read(*lines)


@pytest.mark.parametrize(("torque", "intensity"), [(900, 0.0), (900, 2e-7), (500, 1e-6)])
def test_the_life_by_fatigue_ends_where_the_fmus_own_sum_reaches_1(torque, intensity):
    """The lightest load passes the allowable stress only on worn teeth."""
    values = {"wear_intensity": intensity, "airflow_cooling": 200}
    result = life(final_drive(values), cycle_of([(100, 100, torque)]))
    with Fmu("HypoidDrive", {**values, "drive_torque": torque, "ring_speed": 100 / 3.7}) as fmu:
        fmu.step(result.fatigue_distance / (100 / 3.7 * 0.32))
        assert fmu["used_fatigue_life"] == pytest.approx(1, rel=0.03)


def test_teeth_below_their_allowable_stress_have_no_limit_by_fatigue():
    assert life(final_drive(), cycle_of([(100, 100, 100)])).fatigue_distance == math.inf


def test_only_a_duty_like_the_buses_counts_as_calibrated():
    assert (bus_life(0.0).extrapolated, bus_life(0.007).extrapolated) == ("", "")
    light = steady_life(BUS, 0.0, 100, BUS.pinion_speed)
    assert light.mean_stress / bus_life(0.0).mean_stress == pytest.approx(math.sqrt(100 / 800), rel=1e-3)
    assert f"MPa (buses: {bus_life(0.0).mean_stress / 1e7:.0f}0)" in light.extrapolated
    assert f"(buses: {100 * bus_life(0.0).exposure:.0f} %)" in light.extrapolated
