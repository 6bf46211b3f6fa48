"""Excel, MAT and MDF files, as their own libraries write them."""

import datetime
import math
import struct
import sys
import zipfile
import zlib

import numpy as np
import pytest
from log_writers import mdf, workbook
from scipy.io import savemat

from axlefmu.files.duty_cycle import read_duty_cycle
from axlefmu.files.errors import InputError
from axlefmu.files.loss_map import read_loss_map
from axlefmu.files.recording import read_recording, read_signal
from axlefmu.files.tables import excel

pytestmark = pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")

RPM = math.pi / 30
TIME, SPEED, TORQUE = np.array([0, 0.5, 1]), np.array([600, 1.234, -30]), np.array([10.0, 20, 30])
ROWS = [
    ["Rig 3", None, None, None, "cold"],
    [],
    ["time", "speed\n[rpm]", "torque"],
    *np.column_stack([TIME, SPEED, TORQUE]).tolist(),
]


def old_workbook(path):
    book = pytest.importorskip("xlwt").Workbook()
    sheet = book.add_sheet("log")
    for i, row in enumerate(ROWS):
        for j, value in enumerate(row):
            sheet.write(i, j, value)
    book.save(path)


def hdf5_mat(path, **variables):
    with pytest.importorskip("h5py").File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            shape = {"shape": value, "dtype": "f8"} if isinstance(value, tuple) else {"data": value[None]}
            file.create_dataset(name, **shape).attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    return path


CHANNELS = {"speed": {"samples": SPEED, "unit": "1/min"}, "torque": {"samples": TORQUE, "unit": "Nm"}}
VECTORS = {"time": TIME, "speed_rpm": SPEED, "torque": TORQUE}
LISTED = {"name": np.array(["time", "speed"], dtype=object), "units": np.array(["sec", "rpm"], dtype=object)}
WRITERS = {
    "a.xlsx": lambda path: workbook(path, notes=[["Cold start"]], log=ROWS),
    "a.xls": old_workbook,
    "text.xls": lambda path: path.write_text(
        "time\tspeed_rpm\ttorque\n0\t600\t10\n0.5\t1.234\t20\n1\t-30\t30"
    ),
    "v4.mat": lambda path: savemat(path, VECTORS, format="4"),
    "v7.mat": lambda path: savemat(path, VECTORS | {"rate": 2.0}, do_compression=True, oned_as="column"),
    "v73.mat": lambda path: hdf5_mat(path, **VECTORS),
    "structure.mat": lambda path: savemat(path, {"log": VECTORS}),
    "units.mat": lambda path: savemat(
        path, {"time": TIME, "speed": SPEED, "torque": TORQUE, "units": {"speed": "rpm"}}
    ),
    "signals.mat": lambda path: savemat(
        path, {"time": TIME, "speed": {"values": SPEED, "unit": "rpm"}, "torque": TORQUE}
    ),
    "listed.mat": lambda path: savemat(
        path, {"time": TIME, "speed": SPEED, "torque": TORQUE, "channel": LISTED}
    ),
    "a.mf4": lambda path: mdf(path, (TIME, CHANNELS)),
    "a.dat": lambda path: mdf(path, (TIME, CHANNELS), version="3.30"),
}


@pytest.mark.parametrize("name", WRITERS)
def test_a_log_is_the_same_in_every_format(tmp_path, name):
    WRITERS[name](path := tmp_path / name)
    signal, cycle = read_signal(path, "speed", "rad/s"), read_duty_cycle(path)
    assert (signal.time.tolist(), signal.values, signal.notes) == (
        TIME.tolist(),
        pytest.approx(SPEED * RPM),
        (),
    )
    assert read_recording(path).signal("speed", "rad/s") == pytest.approx(SPEED * RPM)
    assert (cycle.durations.tolist(), cycle.torques.tolist()) == ([0.5, 0.5], [10, 20])


@pytest.mark.parametrize("name", [name for name in WRITERS if name != "text.xls"])
def test_a_file_that_is_cut_short_is_refused(tmp_path, name):
    WRITERS[name](path := tmp_path / name)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 3])
    with pytest.raises(InputError, match=name):
        read_duty_cycle(path)


def test_a_loss_map_reads_from_a_workbook_and_a_mat_file(tmp_path):
    columns = {"speed_rpm": [0, 0, 900, 900], "torque": [0, 50, 0, 50], "loss": [1, 2, 3, 4]}
    savemat(tmp_path / "a.mat", columns)
    workbook(tmp_path / "a.xlsx", map=[list(columns), *zip(*columns.values(), strict=True)])
    assert [read_loss_map(tmp_path / f"a.{s}").losses.ravel().tolist() for s in ("mat", "xlsx")] == [
        [1, 2, 3, 4]
    ] * 2


def test_a_cell_counts_as_it_is_shown(tmp_path):
    rows = [
        ["time", "pedal [%]", "speed"],
        [datetime.time(10, 0, 59), 0.5, 600],
        [datetime.time(10, 1), 75, 60],
    ]
    path = workbook(
        tmp_path / "a.xlsx", {"B2": "0.0%", "B3": '0"%"', "C2": '0 "rpm"', "C3": '0 "rpm"'}, log=rows
    )
    pedal = read_signal(path, "pedal", "1")
    assert (pedal.time.tolist(), pedal.values.tolist()) == ([0, 1], [0.5, 0.75])
    assert read_signal(path, "speed", "rad/s").values == pytest.approx([600 * RPM, 60 * RPM])


@pytest.mark.parametrize(
    ("cell", "cause"), [("=A2*2", "empty"), ("#DIV/0!", "not a number"), ("1.400", "ambiguous")]
)
def test_a_cell_without_a_sure_number_is_refused_with_its_row(tmp_path, cell, cause):
    path = workbook(tmp_path / "a.xlsx", log=[["time", "a"], [0, 1.5], [], [1, cell], [2, 2]])
    with pytest.raises(InputError, match=f"row 4, column 'a'.*{cause}"):
        read_signal(path, "a", "1")


def test_of_two_tables_in_a_workbook_one_must_be_chosen(tmp_path):
    path = workbook(tmp_path / "a.xlsx", cold=ROWS, warm=[["time", "torque"], [0, 5]])
    with pytest.raises(InputError, match=r"2 tables.*'cold', 'warm'.*a\.xlsx#cold.*sheet"):
        read_recording(path)
    assert read_signal(path, "torque", "N.m", sheet="Warm").values == [5]
    assert read_duty_cycle(f"{path}#cold").torques.tolist() == [10, 20]


def test_each_structure_of_a_mat_file_has_its_own_time(tmp_path):
    signals = {
        "pedal": {"time": TIME, "values": TORQUE},
        "brake": {"time": 2 * TIME, "signals": {"values": SPEED}},
    }
    savemat(path := tmp_path / "a.mat", signals | {"data": np.column_stack([3 * TIME, SPEED])})
    assert read_signal(path, "pedal", "1").time.tolist() == TIME.tolist()
    assert read_signal(path, "brake.signals", "1").time.tolist() == (2 * TIME).tolist()
    assert read_signal(path, "data(:,2)", "1", time_column="data(:,1)").time.tolist() == (3 * TIME).tolist()
    with pytest.raises(InputError, match="different times"):
        read_recording(path, time_column="pedal.time")


def test_each_channel_of_an_mdf_file_has_its_own_time(tmp_path):
    slow = {"torque": {"samples": np.array([0.0, 1]), "unit": "kNm"}, "gear": {"samples": np.array([1, 3])}}
    path = mdf(tmp_path / "a.mf4", (np.array([0.0, 1]), slow), (TIME, {"speed": CHANNELS["speed"]}))
    assert read_signal(path, "torque", "N.m").time.tolist() == [0, 1]
    cycle = read_duty_cycle(path)
    assert cycle.torques.tolist() == [0, 500]
    assert "torque is interpolated" in cycle.notes[0]
    assert read_recording(path).signal("gear", "1").tolist() == [1, 1, 3]


def test_an_mdf_channel_is_scaled_and_its_invalid_samples_are_left_out(tmp_path):
    raw = {"samples": np.array([4, 255, 8], dtype="u1"), "invalidation_bits": np.array([False, True, False])}
    path = mdf(tmp_path / "a.mf4", (TIME, {"speed": raw | {"conversion": {"a": 9, "b": 0, "unit": "km/h"}}}))
    signal = read_signal(path, "speed", "m/s")
    assert (signal.time.tolist(), signal.values) == ([0, 1], pytest.approx([10, 20]))
    assert "1 samples of speed are invalid" in signal.notes[0]


def test_files_that_unpack_past_the_limit_are_refused(tmp_path):
    workbook(tmp_path / "a.xlsx", log=ROWS)
    zeros, packer = bytes(1 << 20), zlib.compressobj(1)
    with (
        zipfile.ZipFile(tmp_path / "a.xlsx", "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings2.xml", "w") as member,
    ):
        for _ in range(200):
            member.write(zeros)
    packed = packer.compress(zeros) + packer.flush()
    variable = struct.pack("<II", 15, len(packed)) + packed
    (tmp_path / "a.mat").write_bytes(b"MATLAB 5.0 MAT-file".ljust(124) + b"\x00\x01IM" + 200 * variable)
    for path in (tmp_path / "a.xlsx", tmp_path / "a.mat", hdf5_mat(tmp_path / "b.mat", time=(1, 10**10))):
        with pytest.raises(InputError, match="unpacks to more than the limit of 200 MB"):
            read_recording(path)


def test_a_workbook_of_too_many_cells_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(excel, "MOST_WORKBOOK_CELLS", 10)
    with pytest.raises(InputError, match="limit of 10 cells"):
        read_recording(workbook(tmp_path / "a.xlsx", log=ROWS))


@pytest.mark.parametrize("tag", ["<c>", '<x:c r="A1">', '<row ht="9"/>', "<x:si>"])
def test_too_many_tags_are_refused_before_they_are_parsed(tmp_path, monkeypatch, tag):
    monkeypatch.setattr(excel, "MOST_WORKBOOK_CELLS", 10)
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", 11 * tag)
    with pytest.raises(InputError, match="limit of 10 cells"):
        read_recording(tmp_path / "a.xlsx")


def test_a_missing_library_names_the_extra(tmp_path, monkeypatch):
    path = workbook(tmp_path / "a.xlsx", log=ROWS)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match=r"axlefmu\[formats\]"):
        read_recording(path)
