"""What Modelica tools, bus loggers and scripts put into their files is read as they meant it."""

import struct
import zipfile

import numpy as np
import pytest
from log_writers import mdf, workbook
from scipy.io import savemat

from axlefmu import InputError, read_duty_cycle, read_recording, read_signal, to_si
from axlefmu.fitting.lock import fit_lock

TIMES = np.arange(4.0)
FAST = np.arange(0, 60, 0.05)
GRAVITY = 9.80665


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "log.csv").write_text(text, encoding="utf-8")
        return tmp_path / "log.csv"

    return save


@pytest.mark.parametrize(
    ("header", "number_format"),
    [
        ("torque", '0.0,"kNm"'),
        ("torque [kNm]", '#,##0.00, "kNm";[Red]-#,##0.00, "kNm"'),
        ("torque [Nm]", r"0.0,\ \k\N\m_)"),
        ("torque", "0,.0 [$kNm]"),
        ("torque", '[>=1000]0.0,"kNm";0"Nm"'),
        ("torque [Nm]", '0.0,"k"'),
        ("torque", '#,##0 "Nm"'),
        ("torque", '0", measured"'),
    ],
)
def test_a_format_that_shows_thousands_leaves_the_torque_as_it_is(tmp_path, header, number_format):
    rows = [["time", header], [0, 1500], [1, -250]]
    path = workbook(tmp_path / "a.xlsx", dict.fromkeys(["B2", "B3"], number_format), log=rows)
    assert read_signal(path, "torque", "N.m").values == pytest.approx([1500, -250])


def test_thousands_with_no_unit_are_refused_only_where_they_are_used(tmp_path):
    path = workbook(tmp_path / "a.xlsx", {"C2": "0.0,"}, log=[["time", "a", "torque [kNm]"], [0, 1, 1500]])
    assert read_signal(path, "a", "1").values == [1]
    with pytest.raises(InputError, match=r"row 2.*trailing comma"):
        read_signal(path, "torque", "N.m")


def with_results(path, cell, calculated):
    """Stores a result in each formula's cell, as a spreadsheet does, or a script that writes zeros."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in members.items():
            text = text.replace("<v></v>", cell).replace("<v />", cell).replace("<v/>", cell)
            archive.writestr(name, text.replace('fullCalcOnLoad="1"', "") if calculated else text)
    return path


@pytest.mark.parametrize("last", [["=A3+1", "=B3*2"], [2, "=B3*2"], ["=A3+1", 4]])
@pytest.mark.parametrize("cell", ["<v/>", "<v>0</v>"])
def test_formulas_that_were_never_calculated_are_refused(tmp_path, last, cell):
    path = workbook(tmp_path / "a.xlsx", log=[["time", "torque"], [0, 1], [1, 2], last])
    with pytest.raises(InputError, match=r"row 4.*no stored result"):
        read_signal(with_results(path, cell, calculated=False), "torque", "N.m")


def test_a_formula_counts_by_its_result_and_matters_only_where_it_is_used(tmp_path):
    path = workbook(tmp_path / "a.xlsx", log=[["time", "a", "b"], [0, 1, 1], [1, 2, "=B3-2"]])
    assert read_signal(path, "a", "1").values.tolist() == [1, 2]
    assert read_signal(with_results(path, "<v>0</v>", calculated=True), "b", "1").values.tolist() == [1, 0]


def beside_a_fast_channel(tmp_path, times, **signal):
    return mdf(tmp_path / "a.mf4", (FAST, {"speed": {"samples": FAST}}), (times, {"slow": signal}))


@pytest.mark.parametrize("kind", ["f8", "i2"])
@pytest.mark.parametrize(
    ("times", "cause"),
    [
        (np.r_[0:1:0.1, 50:60:0.1], "from 0.9 to 50 s"),
        (np.r_[20:60:0.1], "begins only at 20 s"),
        (np.r_[0:30:0.1], "ends at 29.9 s"),
    ],
)
def test_a_slower_channel_is_not_made_up_where_it_has_no_samples(tmp_path, kind, times, cause):
    path = beside_a_fast_channel(tmp_path, times, samples=times.astype(kind))
    with pytest.raises(InputError, match=cause):
        read_recording(path).signal("slow", "1")


def test_a_stretch_of_invalid_samples_is_a_dropout_but_a_lost_frame_is_none(tmp_path):
    times = np.r_[0:60:0.1]
    path = beside_a_fast_channel(tmp_path, times, samples=times, invalidation_bits=np.arange(600) % 50 == 7)
    assert read_recording(path).signal("slow", "1")[:-1] == pytest.approx(FAST[:-1])
    path = beside_a_fast_channel(tmp_path, times, samples=times, invalidation_bits=abs(times - 30) < 9.95)
    with pytest.raises(InputError, match="from 20 to 40 s"):
        read_recording(path).signal("slow", "1")
    assert "no sample from 20 to 40 s" in " ".join(read_signal(path, "slow", "1").notes)


def test_a_table_of_corners_has_no_dropout(saved):
    rows = "".join(f"{time},1\n" for time in (0, 0.1, 0.2, 1, 3, 3.1, 5, 8, 9, 9.5, 12, 100))
    assert read_signal(saved(f"time,a\n{rows}"), "a", "1").notes == ()


@pytest.mark.parametrize(
    ("conversion", "gears"),
    [
        ({"a": 1, "b": -125}, [1, 3, 2]),
        (
            {"raw_0": 126, "phys_0": 3.4, "raw_1": 127, "phys_1": 2.1, "raw_2": 128, "phys_2": 1.5},
            [3.4, 1.5, 2.1],
        ),
        ({"val_0": 126, "text_0": "first", "default_addr": {"a": 1, "b": -125}}, [1, 3, 2]),
        ({"val_0": 126, "text_0": "first"}, [126, 128, 127]),
    ],
)
def test_a_gear_holds_from_one_change_to_the_next(tmp_path, conversion, gears):
    codes = np.array([126, 128, 127], "u1")
    path = beside_a_fast_channel(tmp_path, np.array([0, 0.99, 39.99]), samples=codes, conversion=conversion)
    assert read_recording(path).signal("slow", "1") == pytest.approx(np.repeat(gears, [20, 780, 400]))


def test_a_scaled_measurement_is_interpolated(tmp_path):
    codes = np.array([0, 600], "u2")
    path = beside_a_fast_channel(tmp_path, np.array([0.0, 60]), samples=codes, conversion={"a": 0.1, "b": 0})
    assert read_recording(path).signal("slow", "1") == pytest.approx(FAST)


@pytest.mark.parametrize("version", ["3.30", "4.10"])
def test_named_states_count_by_their_numbers(tmp_path, version):
    table = {"val_0": 0, "text_0": "N", "val_1": 1, "text_1": "D1", "val_2": 15, "text_2": "SNA"}
    gear = {"samples": np.array([0, 1, 15, 2], "u1"), "conversion": table}
    signal = read_signal(mdf(tmp_path / "a.mf4", (TIMES, {"gear": gear}), version=version), "gear", "1")
    assert (signal.time.tolist(), signal.values.tolist()) == ([0, 1, 3], [0, 1, 2])
    assert "marked 'SNA'" in signal.notes[0]
    assert "'N' as 0, 'D1' as 1" in signal.notes[0]


@pytest.mark.parametrize(
    "table",
    [
        {"val_0": 255, "text_0": "kaputt", "default_addr": {"a": 3.6, "b": 0}},
        {
            "lower_0": 0,
            "upper_0": 250,
            "text_0": {"a": 3.6, "b": 0},
            "lower_1": 251,
            "upper_1": 255,
            "text_1": "?",
        },
    ],
)
def test_a_text_in_place_of_a_measurement_is_left_out(tmp_path, table):
    speed = {"samples": np.array([0, 1, 255, 3], "u1"), "unit": "km/h", "conversion": table}
    signal = read_signal(mdf(tmp_path / "a.mf4", (TIMES, {"speed": speed})), "speed", "m/s")
    assert (signal.time.tolist(), signal.values) == ([0, 1, 3], pytest.approx([0, 1, 3]))
    assert "1 samples of speed are marked" in signal.notes[0]


def test_an_mdf_file_is_read_though_its_logger_lost_power(tmp_path):
    """Such a file has no count of its samples yet."""
    asammdf = pytest.importorskip("asammdf")
    with asammdf.MDF(version="4.10") as file:
        file.append([asammdf.Signal(10 * TIMES, TIMES, name="torque")])
        path = file.save(tmp_path / "a.mf4")
    data = bytearray(path.read_bytes())
    data[:8], data[60] = b"UnFinMF ", 0x01 | 0x04
    struct.pack_into("<Q", data, data.index(b"##CG") + 80, 0)
    path.write_bytes(data)
    signal = read_signal(path, "torque", "N.m")
    assert (signal.values.tolist(), path.read_bytes()) == ([0, 10, 20, 30], data)
    assert "did not finalise" in signal.notes[0]


def test_a_device_tells_two_channels_of_one_name_apart(tmp_path):
    source = pytest.importorskip("asammdf").Source("XCP:1", "", "", 1, 0)
    groups = (
        (TIMES, {"torque_kNm\\CAN:1": {"samples": TIMES}}),
        (2 * TIMES, {"torque_kNm": {"samples": -TIMES, "source": source}}),
    )
    path = mdf(tmp_path / "a.mf4", *groups)
    assert read_signal(path, "torque_kNm\\CAN:1", "N.m").values == pytest.approx(1000 * TIMES)
    assert read_signal(path, "torque_kNm\\XCP:1", "N.m").time == pytest.approx(2 * TIMES)
    with pytest.raises(InputError, match=r"CAN:1.*XCP:1"):
        read_signal(path, "torque", "N.m")


def letters(words):
    return np.array([list(word.ljust(max(map(len, words)))) for word in words])


@pytest.mark.parametrize("is_transposed", [True, False])
@pytest.mark.parametrize("precision", ["f4", "f8"])
def test_a_modelica_result_gives_each_variable_with_its_sign_and_unit(tmp_path, is_transposed, precision):
    variables = {
        "Time": ("Time in [s]", 0, 1),
        "J": ("Inertia [kg.m2]", 1, -2),
        "shaft.phi": ("Angle [of the shaft] [rad|deg]", 2, 2),
        "der(shaft.phi)": ("der(Angle) [Hz]", 2, 3),
        "shaft.w_rel": ("Speed [rev/min]", 2, -3),
        "y[1, 2]": ("On [:#(type=Boolean)]", 2, 4),
    }
    matrices = {
        "name": letters(variables),
        "description": letters([description for description, *_ in variables.values()]),
        "dataInfo": np.array([[*place, 0, -1] for _, *place in variables.values()], "i4"),
        "data_1": np.array([[0, -0.25], [0.7, -0.25]], precision),
        "data_2": np.array([[0, 0, 30, 0], [0.7, 21, 30, 1]], precision),
    }
    head = {"Aclass": letters(["Atrajectory", "1.1", "", "binTrans" if is_transposed else "binNormal"])}
    stored = head | {name: each.T if is_transposed else each for name, each in matrices.items()}
    as_rows = {name: [*map("".join, m)] if m.dtype.kind == "U" else m for name, m in stored.items()}
    savemat(path := tmp_path / "a.mat", as_rows, format="4")
    wanted = {
        "J": "kg.m2",
        "shaft.phi": "rad",
        "der(shaft.phi)": "rad/s",
        "shaft.w_rel": "rad/s",
        "y[1, 2]": "1",
    }
    signals = [read_signal(path, *each) for each in wanted.items()]
    assert [signal.values[-1] for signal in signals] == pytest.approx([0.25, 21, 30, -np.pi, 1])
    assert signals[0].time.tolist() == [0, 0.7]


@pytest.mark.parametrize("start", [0, 1_790_000_000])
@pytest.mark.parametrize(
    "rows",
    [
        [(0, 0), (1, 0), (1, 200), (2, 200)],
        [(0, 77), (0, 0), (1, 0), (1, 0), (1, 50), (1, 200), (2, 200), (2, 200)],
        [(0, 0), (1 - 1e-10, 0), (1, 0), (1, 200), (2, 200)],
    ],
)
def test_a_time_that_stands_twice_is_a_step(saved, start, rows):
    path = saved("time,speed_rpm,torque\n" + "".join(f"{start + t!r},100,{x}\n" for t, x in rows))
    signal, recording, cycle = read_signal(path, "torque", "N.m"), read_recording(path), read_duty_cycle(path)
    for time, values in (
        (signal.time, signal.values),
        (recording.time - start, recording.signal("torque", "N.m")),
    ):
        assert (np.diff(time) > 0).all()
        assert np.interp([0, 0.9999, 1, 2], time, values).tolist() == [0, 0, 200, 200]
    assert (cycle.durations @ cycle.torques, cycle.durations.min() > 0) == (200, True)
    assert "taken as steps" in signal.notes[0]


def test_a_clock_with_too_few_digits_is_not_taken_for_steps(saved):
    path = saved("time,a\n" + "".join(f"{i // 10},{i}\n" for i in range(50)))
    with pytest.raises(InputError, match=r"row 2.*this one in 10.*time_column"):
        read_signal(path, "a", "1")


@pytest.mark.parametrize("gap", ["", "NaN"])
def test_a_column_may_begin_late_and_end_early_but_have_no_hole(saved, gap):
    path = saved("time,a,b,c\n5,_,_,0\n5.05,2 %,_,_\n7,4 %,1,_\n8,_,2,0\n".replace("_", gap))
    signal = read_signal(path, "a", "1", start="first")
    assert (signal.time, signal.values) == (pytest.approx([0, 0.05, 2]), pytest.approx([0.02, 0.02, 0.04]))
    assert "'a' ends at 7 s" in signal.notes[0]
    assert read_signal(path, "b", "1", start=7).values.tolist() == [1, 2]
    with pytest.raises(InputError, match="row 4, column 'b': it starts at 7 s"):
        read_signal(path, "b", "1", start="first")
    with pytest.raises(InputError, match="row 3, column 'c': the cell is empty"):
        read_signal(path, "c", "1", start="first")


@pytest.mark.parametrize("times", [("0", "2"), ("10:00:00", "10:00:02")])
def test_a_column_may_end_with_its_own_clock(saved, times):
    path = saved("time,a,clock,b\n0,0,{},5\n1,1,{},6\n2,2,,\n".format(*times))
    signal = read_signal(path, "b", "1", time_column="clock")
    assert (signal.time.tolist(), signal.values.tolist()) == ([0, 2], [5, 6])
    with pytest.raises(InputError, match="row 4, column 'clock'"):
        read_signal(path, "a", "1", time_column="clock")


@pytest.mark.parametrize("head", ["timestamps,a", "Timestamps,a\ns,-", "timestamps [s],a"])
def test_timestamps_are_no_metres_per_second(saved, head):
    assert read_signal(saved(f"{head}\n0,5\n0.5,7\n"), "a", "1").time.tolist() == [0, 0.5]


@pytest.mark.parametrize(
    ("title", "unit", "factor"),
    [
        ("Speed (bus)(km/h)", "m/s", 1 / 3.6),
        ("Speed [bus] [km/h]", "m/s", 1 / 3.6),
        ("Speed (km/h)(bus)", "m/s", 1 / 3.6),
        ("heat (kJ/(kg K))", "J/(kg.K)", 1000),
        ("der(s)", "m/s", 1),
        ("der(der(wheel[2].phi))", "rad/s2", 1),
        ("der(phi) [rpm]", "rad/s", np.pi / 30),
        ("der(x[1]) (km/h)", "m/s", 1 / 3.6),
        ("y[1,2]", "m", 1),
        ("lateral [g]", "m/s2", GRAVITY),
        ("Lateral G", "m/s2", GRAVITY),
        ("ay_g", "m/s2", GRAVITY),
        ("ay (mg)", "m/s2", GRAVITY / 1000),
        ("mass [g]", "kg", 1e-3),
        ("torque_g", "N.m", 1),
    ],
)
def test_a_title_s_unit_is_told_from_its_other_brackets_and_words(saved, title, unit, factor):
    assert read_signal(saved(f"time;{title}\n0;2\n"), title, unit).values == pytest.approx([2 * factor])


def test_g_is_gravity_only_where_an_acceleration_is_wanted():
    assert (to_si("0.3 g", "m/s2"), to_si("0.3 g", "kg")) == pytest.approx((0.3 * GRAVITY, 3e-4))


@pytest.mark.parametrize("last", ["loss [Nm]", "loss"])
@pytest.mark.parametrize("row", [0, 2])
def test_a_word_among_numbers_is_named(saved, last, row):
    rows = [f"{time},500,100,{'about 3' if time == row else 3.5}\n" for time in range(5)]
    with pytest.raises(InputError, match="'about 3'"):
        read_signal(saved(f"time,speed,torque,{last}\n{''.join(rows)}"), "loss", "N.m")


@pytest.mark.parametrize("line", ["note here", "# note {}", "key{},1", "a long note" * 100])
def test_too_many_rows_above_a_table_name_the_limit(saved, line):
    path = saved("".join(line.format(i) + "\n" for i in range(301)) + "time,a\n0,0\n")
    with pytest.raises(InputError, match="limit above a table is 300 rows"):
        read_recording(path)


def test_a_table_with_neither_locks_nor_torques_is_asked_for_either(saved):
    with pytest.raises(InputError, match=r"'lock'.*'left_torque'"):
        fit_lock(saved("ramp_angle [deg]\n30\n40\n"), kind="clutch_pack")
