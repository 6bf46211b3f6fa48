"""Logs as loggers write them give the right numbers, or a refusal that shows the key which settles it."""

import math
import os
import time
from pathlib import Path

import numpy as np
import pytest
from support import shared

from axlefmu._settings.path import read_path
from axlefmu.files import unchanged
from axlefmu.files.duty_cycle import read_duty_cycle
from axlefmu.files.errors import InputError
from axlefmu.files.recording import read_recording, read_signal

RPM, KMH, MPH, DEG = math.pi / 30, 1 / 3.6, 0.44704, math.pi / 180
DUTY = "duration [min],speed [rpm],torque [Nm]"


@pytest.fixture
def saved(tmp_path):
    def save(text, name="log.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


IN_A_NAME = {
    ("rad/s", RPM): "Speed_rpm;Speed/rpm;Engine RPM;Speed (rpm) *obd;SpeedRpm;enginerpm;rpm;rpm_engine;n_rpm;"
    "wheel_rpm_1;RPM2;n_1/min;n_U_min;speed_rev_per_min;Speed{rpm};speed.rpm;wheel_2_rpm;Speed [rpm] (front);"
    "Speed, rpm;speed_rpm_r;n_min⁻¹;RPMs;n об/мин",
    ("rad/s", 1): "speed_rad_s;speed_rads;speed_r;speed_l;speed_min;n_Rad;wheel_rev;speed_2",
    ("rad/s", DEG): "yaw_deg_s;yaw_dps;yaw °/s",
    ("m/s", KMH): "v_kmh;speed_km_h;Speed km/h;SpeedKph;VEHSPEEDKMH;kph;speed_kmperh;v (км/ч)",
    ("m/s", MPH): "speed_mph;Target Speed, mph;speed_miles_per_hour",
    ("m/s", 1): "cycMps;speed_m_s;v_ms;speed_meters_per_second",
    ("N.m", 1000): "torque_kNm;TorquekNm;M_kN_m;torque kN·m",
    ("N.m", 1): "M_Nm;torque_f;torque_meter;M_Rad;torque_min;torque_at_900rpm_Nm",
    ("1", 0.01): "pedal%;pedal_pct;PedalPercent;pedal_pc;% pedal",
    ("rad", DEG): "steer_deg;SteerDeg;steer_degs;steer°;Winkel_grad",
    ("rad", 1): "angle_r;angle_rad",
}


@pytest.mark.parametrize(
    ("name", "unit", "factor"),
    [(name, *key) for key, names in IN_A_NAME.items() for name in names.split(";")],
)
def test_a_unit_in_a_name_is_used(saved, name, unit, factor):
    assert read_signal(saved(f"time;{name}\n0;600\n1;600\n"), name, unit).values == pytest.approx(
        600 * factor
    )


@pytest.mark.parametrize("name", ["oil_degC", "T_oil_C", "TempC", "oil °C", "oil_deg_C", "oil_celsius"])
def test_a_temperature_s_unit_in_its_name_brings_its_offset(saved, name):
    assert read_signal(saved(f"time,{name}\n0,80\n1,80\n"), name, "K").values == pytest.approx(353.15)


@pytest.mark.parametrize(
    "header",
    [
        "ms,kNm\ntime,torque",
        "Bench,cold\n[ms],[kNm]\ntime,torque",
        "time,torque\nms,kNm\ncalc,can",
        "time,torque\ncalc,can\nms,kNm",
        "time,torque\n# units: ms,kNm",
        "# time,torque\nms,kNm",
        "time_ms,torque_kNm",
        "timems,torque_kNm",
        "time,torque\nмс,кНм",
        "TimeMs,Torque (kNm) *can",
        "time (abs),torque (rear)\nms,kNm",
        "time [msec],torque [kN.m]\nms,kNm",
        "Run at 900 rpm in 2 h\nt_ms,torque / kNm",
    ],
)
def test_units_are_found_wherever_the_header_has_them(saved, header):
    signal = read_signal(saved(f"{header}\n0,0\n500,1.5\n"), "torque", "N.m")
    assert (signal.time.tolist(), signal.values.tolist()) == ([0, 0.5], [0, 1500])


@pytest.mark.parametrize(
    ("header", "keys"),
    [
        ("time gear torque load\ns kNm Nm", {"unit": "kNm"}),
        ("# torque in kNm\ntime gear torque load", {"unit": "kNm"}),
        ("Units: s, -, kNm, Nm\n\nRig 3\ntime gear torque load", {"unit": "kNm"}),
        ("time gear torque_pct load", {"unit": "kNm"}),
        ("time gear torque(rear) load", {"unit": "kNm"}),
        ("clock gear torque[kNm] load", {"time_column": "clock"}),
        ("time_s time_ms torque[kNm] load", {"time_column": "time_s"}),
        ("# time in ms or s\ntime gear torque[kNm] load", {"time_unit": "s"}),
    ],
)
def test_a_doubt_is_refused_with_the_key_that_settles_it(saved, header, keys):
    path = saved(f"{header}\n0 1 1.5 10\n1 1 2.5 20\n")
    with pytest.raises(InputError, match=rf"\b{next(iter(keys))}\b"):
        read_signal(path, "torque", "N.m")
    signal = read_signal(path, "torque", "N.m", **keys)
    assert (signal.time.tolist(), signal.values.tolist()) == ([0, 1], [1500, 2500])


@pytest.mark.parametrize(
    "text",
    [
        *(f"time;{name}\n0;600\n" for name in ("EngRpmAct", "rpmraw", "giri/min", "n_1pmin")),
        *(f"time;{name}\n0;600\n" for name in ("RPM x1000", "RPM/100", "n 10^3 rpm")),
        "time;speed\n0;600\n# speed in rpm\n1;600\n",
        "time;speed\n0;600\n1;600\n\nAll speeds in rpm\n",
        "time;speed;unit\n0;600;rpm\n",
        "time;speed;speed_unit\n0;600;rad/s\n1;600;rpm\n",
    ],
)
def test_a_unit_that_is_only_hinted_at_is_neither_guessed_nor_passed_over(saved, text):
    path, name = saved(text), text.partition("\n")[0].split(";")[1]
    with pytest.raises(InputError, match="the key unit"):
        read_signal(path, name, "rad/s")
    assert read_signal(path, name, "rad/s", unit="rpm").values == pytest.approx(600 * RPM)


@pytest.mark.parametrize("name", ["previous_speed", "terminal_speed", "speed_min", "x10", "upper_clutch"])
def test_an_ordinary_word_hides_no_unit(saved, name):
    path = saved(f"time,{name},torque_unit\n0,6,kNm\n")
    assert [read_signal(path, name, unit).values[0] for unit in ("rad/s", "m/s", "1", "N")] == [6] * 4


def test_a_key_may_not_contradict_the_header(saved):
    with pytest.raises(InputError, match="has it in rpm, but unit = 'rad/s'"):
        read_signal(saved("time,speed [rpm]\n0,1\n"), "speed", "rad/s", unit="rad/s")


def test_an_input_that_declares_no_unit_takes_the_numbers_as_they_are(saved):
    path = saved("time,speed_rpm\n0,600\n")
    assert read_signal(path, "speed_rpm", "").values == [600]
    with pytest.raises(InputError, match="its name shows 'rpm'"):
        read_signal(path, "speed_rpm", "1")


def test_each_column_is_described_with_the_unit_that_it_took(saved):
    path = saved("time_ms,Speed_rpm,torque,pedal\n0,1,2,3 %\n")
    speed, torque, pedal = (
        read_signal(path, *c) for c in (("speed", "rad/s"), ("torque", "N.m"), ("pedal", "1"))
    )
    assert (
        speed.description
        == "log.csv, column 'Speed_rpm' in rpm, from its name; time 'time_ms' in ms, from its name"
    )
    assert "in N.m, as the file shows no unit" in torque.description
    assert (speed.unit, torque.unit, pedal.unit) == ("rpm", "N.m", "%")


@pytest.mark.parametrize(
    ("first", "second", "keys"),
    [
        ("10:59:59", "11:00:00.5", {}),
        ("4 Mar 2026 10:59:59", "4 Mar 2026 11:00:00.5", {}),
        ("23:59:59.0", "00:00:00.5", {}),
        ("12:59:59 PM", "1:00:00.5 PM", {}),
        ("2026-01-31 23:59:59", "2026-02-01 00:00:00.5", {}),
        ("2026-01-31T10:59:59Z", "2026-01-31T12:00:00.5+01:00", {}),
        ("01.02.2026 10:59:59", "01.02.2026 11:00:00.5", {}),
        ("00:59.0", "01:00.5", {"start": "first"}),
        ("00:00:59", "00:01:00.5", {"start": "00:00:59"}),
        ("2026-01-31 10:59:59", "2026-01-31 11:00:00.5", {"start": "10:59:59"}),
        ("105959", "110000.5", {"time_unit": "hhmmss"}),
        ("1790000000000", "1790000001500", {"time_unit": "ms"}),
        ("1790000000", "1790000001.5", {}),
        ("21-Aug-2012 18:20:23.667", "21-Aug-2012 18:20:25.167", {}),
        ("46053.5", repr(46053.5 + 1.5 / 86400), {"time_unit": "day"}),
        ("120", "121.5", {"start": "2 min"}),
    ],
)
def test_a_log_s_time_becomes_the_run_s(saved, first, second, keys):
    path = saved(f"Rate,100\ntime,pedal\n{first},0\n{second},1\n")
    assert read_signal(path, "pedal", "1", **keys).time == pytest.approx([0, 1.5])
    if keys and "-" not in first:
        with pytest.raises(InputError, match=next(iter(keys))):
            read_signal(path, "pedal", "1")


@pytest.mark.parametrize(
    ("rows", "keys", "message"),
    [
        ("10:59,0\n11:00,1", {}, "'10:59' is ambiguous: give time_unit"),
        ("01/02/2026 23:59:59,0\n02/02/2026 00:00:00,1", {}, "row 3.*day or its month first"),
        ("10:00:00,0\nlate,1\n10:00:02,1", {}, "row 3.*not a clock time"),
        ("5,0\n6,1", {"start": 7}, "start = 7 is outside"),
        ("5,0\n6,1", {"start": "soon"}, "start: 'soon' is not a number"),
    ],
)
def test_a_time_that_makes_no_sense_is_refused(saved, rows, keys, message):
    with pytest.raises(InputError, match=message):
        read_signal(saved(f"time,pedal\n{rows}\n"), "pedal", "1", **keys)


def test_a_log_that_begins_a_sample_late_holds_its_first_value(saved):
    signal = read_signal(saved("time,pedal\n0.2,0.3\n0.4,1\n"), "pedal", "1")
    assert (signal.time.tolist(), signal.values.tolist()) == ([0, 0.2, 0.4], [0.3, 0.3, 1])


def test_of_two_columns_with_one_name_a_number_chooses(saved):
    path = saved("timestamp,speed,speed\nunix time,m/s,km/h\n,1: gps,2: obd\n1790000000,1,72\n")
    with pytest.raises(InputError, match="'speed#1' for column 2, 'speed#2' for column 3"):
        read_signal(path, "speed", "m/s")
    assert read_signal(path, "speed#2", "m/s").values == pytest.approx([20])


def test_a_time_that_stands_twice_with_nearly_the_same_value_counts_once(saved):
    path = saved("time,a,b\n0,0,0\n1,100,100\n1,100.5,90\n2,0,0\n")
    signal = read_signal(path, "a", "1")
    assert (signal.time.tolist(), signal.values.tolist(), len(signal.notes)) == ([0, 1, 2], [0, 100.5, 0], 1)
    assert read_signal(path, "b", "1").values.tolist() == [0, 100, 90, 0]


def test_a_vbox_log_is_in_clock_digits_and_kilometres_an_hour(saved):
    text = "File created on 01/02/2026\n\n[header]\nsatellites\ntime\nvelocity kmh\n\n[column names]\n"
    path = saved(text + "sats time velocity\n\n[data]\n008 005959.00 036.0\n008 010000.00 072.0\n", "a.vbo")
    signal = read_signal(path, "velocity", "m/s", start="first")
    assert (signal.time, signal.values) == (pytest.approx([0, 1]), pytest.approx([10, 20]))


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (f"phase,{DUTY}\ncold,12,1400,70\n#1 climb,3,1100,45\n", None),
        (f"#,{DUTY},remark\n1,12,1400,70,\n2,3,1100,45,\n", None),
        (f"#,{DUTY},remark\n1,12,1400,70\n2,3,1100,45\n", None),
        (f"#,{DUTY}\n1,12,1400,70\n2,3,1100,45\n".replace(",", "\t"), None),
        (f"{DUTY},gear\n12,1400,70,N\n3,1100,45,2\n", None),
        ("duration_min,speed_rpm,torque_Nm\n12,1400,70\n3,1100,45\n", None),
        ("duration,speed_rpm,torque\n00:12:00,1400,70\n00:03:00,1100,45\n", None),
        (f"{DUTY}\n12,1400,70\n#9,900,9\n3,1100,45\n", "commented out, from row 3"),
        (f"{DUTY}\n12,1400,70\n3,1100,45\n\nSource: rig 3, 2026\n", "footer: 'Source"),
        (f"phase,{DUTY}\na,12,1400,70\nb,3,1100,45\nTotal,15,2500,115\n", "footer: 'Total"),
        (f"{DUTY},T_amb\n12,1400,70,5\n3,1100,45,5\n", "'T_amb' is not used"),
        (f"{DUTY},Outside [°C]\n12,1400,70,5\n3,1100,45,5\n", "'Outside' is not used"),
    ],
)
def test_no_row_and_no_nearly_named_column_is_dropped_without_a_word(saved, text, note):
    cycle = read_duty_cycle(saved(text))
    assert np.array([cycle.durations, cycle.speeds / RPM]) == pytest.approx(
        np.array([[720, 180], [1400, 1100]])
    )
    assert [note in each for each in cycle.notes] == [True] * bool(note)


def test_long_durations_are_no_clock_s_digits(saved):
    cycle = read_duty_cycle(saved("duration,speed_rpm,torque\n10000,1,1\n20000,1,1\n"))
    assert cycle.durations.tolist() == [10_000, 20_000]


@pytest.mark.parametrize("name", ["n_1/s", "speed_m_s", "speed_kph", "speed_pct"])
def test_a_name_with_the_unit_of_another_quantity_is_refused(saved, name):
    with pytest.raises(InputError, match="cannot be converted to rad/s"):
        read_signal(saved(f"time,{name}\n0,1\n"), name, "rad/s")


def test_a_literal_sheet_reads_no_unit_into_a_name(saved):
    sheet = read_recording(saved("time,own.speed_rpm\n0,600\n")).sheet.literal()
    assert (sheet.column("own.speed_rpm", "rad/s"), "own.speed" in sheet) == ([600], False)


def test_temp_serves_for_temperature(saved):
    cycle = read_duty_cycle(saved(f"{DUTY},Ambient temp [°C]\n30,2800,120,45\n"))
    assert cycle.ambient_temperatures == pytest.approx([318.15])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"phase,{DUTY}\ncold,5,500,20\n#climb,12,1400,700\n", "row 3: is this a comment or a label"),
        (f"{DUTY}\n2,500,450\n12,1.400,70\n".replace(",", "\t"), "'1.400' is ambiguous"),
        (f"{DUTY}\n2,1.500,450\n12,1.400,70\n".replace(",", " "), "'1.500' is ambiguous"),
        (f"{DUTY},place\n12,1400,70,town\n1,5,1100,45\n", "row 3: its numbers reach further"),
        (f"{DUTY},place\n12,1400,70\n12,1,100,45\n9,900,9\n", "row 3: its numbers reach further"),
        (f"{DUTY},place\n12,1400,70,\n1,5,1100,45,\n", "row 3: its numbers reach further"),
        (f"{DUTY},remark\n1,5,1100,45\n2,5,1100,45\n", "row 2: its numbers reach further"),
        (f"{DUTY},place\n12,1400,70,town\n1,5,1100,45\n2,5,900,45\n", "row 3: its numbers reach further"),
        (f"a,b\n1,2\n3,4\n{DUTY}\n1,2,3\n1,2,3\n1,2,3\n", "row 2: rows of numbers stand above the header"),
        ("duration speed rpm torque\n1 2 3\n", "more names than columns"),
        ("duration,speed_min,torque\n1,2,3\n", "not clear that this is 'speed'"),
        ("duration,shaft speed [rpm],torque\n1,2,3\n", "if 'shaft speed' is meant, rename it"),
    ],
)
def test_an_ambiguous_duty_cycle_is_refused(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_duty_cycle(saved(text))


@pytest.mark.parametrize(
    ("name", "text", "factor"),
    [
        ("a.txt", "X.TXT\tA Schedule\nTest Time, secs Target Speed, mph\n0\t0\n1\t3.5\n", MPH),
        ("a.txt", "X.TXT\tA Schedule\t\nTest Time, secs\tTarget Speed, kph\n  0   0\n  1   3.5\n", KMH),
        ("a.csv", 'X.TXT,A Schedule\n"Test Time, secs Target Speed, mph",\n0,0\n1,3.5\n', MPH),
        ("a.txt", "X.TXT\tA Schedule\nTest\u00a0Time, secs Target Speed, mph\n0\t0\n1\t3.5\n", MPH),
        ("a.txt", "A Schedule\nseconds\tmph\n0\t0\n1\t3.5\n", MPH),
        ("a.csv", '"Test Time, secs","Target Speed, mph"\n0,0\n1,3.5\n', MPH),
        ("a.csv", "\ufeffcycSecs,cycMps,cycGrade,cycRoadType\n0,0,0,0\n1,3.5,0,0\n", 1),
        ("a.csv", "time_seconds,speed_meters_per_second,grade\n0,0,0\n1,3.5,0\n", 1),
        ("a.csv", "time_s,mps,grade\n0,0,0\n1,3.5,0\n", 1),
        ("a.csv", "<t> , <v> , <grad>\n0,0,0\n1,3.5,0\n", KMH),
        ("a.vdri", "t,v,grad # made up\n0,0,0\n1,3.5,0\n", KMH),
        ("a.vdri", "<v>,<grad>\n0,0\n3.5,0\n", KMH),
    ],
)
def test_a_drive_cycle_s_speed_is_found_in_its_own_unit(saved, name, text, factor):
    signal = read_signal(saved(text, name), "speed", "m/s")
    assert (signal.time.tolist(), signal.values) == ([0, 1], pytest.approx([0, 3.5 * factor]))


def test_a_cycle_over_distance_is_driven_with_its_stops(saved):
    """From rest to 10 m/s takes 10 s and 50 m, and so does braking."""
    path = saved("<s>,<v>,<grad>,<stop>\n0,0,0,2\n1,36,0,0\n500,0,3,20\n1000,0,3,0\n", "a.vdri")
    speed, grade = read_signal(path, "v", "m/s"), read_signal(path, "grade", "1")
    times = [0, 2, 7, 12, 52, 62, 82, 92, 132, 142]
    assert np.interp(times, speed.time, speed.values) == pytest.approx([0, 0, 5, 10, 10, 0, 0, 10, 10, 0])
    assert speed.time[-1] == pytest.approx(142)
    assert np.interp([50, 70], grade.time, grade.values) == pytest.approx([0, 0.03])
    assert "1 m/s²" in speed.notes[0]


@pytest.mark.parametrize(("name", "seconds", "metres"), [("wltc_3b", 1800, 23_266), ("udds", 1369, 11_990)])
def test_the_regulations_cycles_have_their_published_lengths(name, seconds, metres):
    path = shared(f"cycles/{name}.csv")
    signal = read_signal(path, "speed", "m/s")
    assert (signal.time[-1], signal.values.sum()) == (seconds, pytest.approx(metres, abs=1))


def test_an_unchanged_file_is_read_once_and_a_changed_one_again(saved, monkeypatch):
    path, opened, really_open = saved("time,pedal\n0,1\n"), [], Path.open
    monkeypatch.setattr(time, "time", lambda: 1e11)  # long after it was written
    monkeypatch.setattr(
        Path, "open", lambda *given, **more: opened.append(given[1:]) or really_open(*given, **more)
    )
    read_signal(path, "pedal", "1").values[0] = 7
    assert read_signal(path, "pedal", "1").values == read_recording(path).signal("pedal", "1") == [1]
    assert opened == [("rb",)]
    path.write_bytes(b"time,pedal\n0,2\n")
    os.utime(path, (1, 1))
    assert read_signal(path, "pedal", "1").values == [2]


def test_files_are_kept_up_to_a_size_that_counts_each_once(saved, monkeypatch):
    monkeypatch.setattr(time, "time", lambda: 1e11)
    monkeypatch.setattr(unchanged, "_kept", {})
    monkeypatch.setattr(unchanged, "_MOST_BYTES", 15)
    paths, read = {name: saved(10 * name, name) for name in "abc"}, []

    def reader(path, column):
        read.append(path.name + column)

    for name, column in ("a1", "a2", "b1", "a1", "a2", "b1", "c1", "a1"):
        unchanged.shared(reader, paths[name], column)
    assert read == ["a1", "a2", "b1", "c1", "a1"]


def test_a_path_s_unit_settles_a_doubt_but_may_not_contradict_the_header(saved):
    def length(header):
        path = saved(f"{header}\n0,0\n2,0\n")
        return read_path({"file": path.name, "unit": "km"}, path.parent)[0]["path_x.value[2]"]

    assert length("# x and y in km\nx,y") == 2000
    with pytest.raises(InputError, match="has it in m, but unit = 'km'"):
        length("x [m],y [m]")


def test_a_path_in_a_map_s_coordinates_is_refused():
    with pytest.raises(InputError, match="starts at x = 500000"):
        read_path({"x": [500_000, 500_100], "y": [6e6, 6e6]}, Path())
    assert read_path({"x": [0, -50], "y": [0, 0]}, Path())[1][0].endswith("or reverse along it")


def test_a_file_that_is_rewritten_within_a_tick_of_the_clock_is_read_again(saved):
    assert [read_signal(saved(f"time,a\n0,{i}\n"), "a", "1").values[0] for i in range(10)] == list(range(10))
