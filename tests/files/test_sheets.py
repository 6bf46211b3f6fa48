import csv
import io
import math
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from axlefmu.files.errors import InputError
from axlefmu.files.recording import read_recording
from axlefmu.files.sheets import MOST_LINES, csv_text, read_sheet, unguarded


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("sheets") / "drive.csv"

    def save(text):
        path.write_bytes(text.encode())
        return path

    return save


SAME_TABLE = {
    "clean": "time,speed [rpm]\n0,1500\n0.5,-30\n",
    "semicolons": "time;speed [rpm]\r\n0;1500\r\n0,5;-30\r\n",
    "tabs": "Time (s)\tSPEED (1/min)\n0\t1500\n0,5\t-30",
    "spaces": "time [s]   speed [rpm]\n  0    1500\n  0.5   -30\n",
    "padded": "time ,\tspeed / rpm\n0 ,\t1500\n 0.5,\t-30 \n",
    "declared delimiter": "sep=|\ntime|speed in rpm\n0|1500\n0.5|-30\n",
    "quoted decimal commas": '"time","speed [rpm]"\n"0","1500"\n"0,5","-30"\n',
    "titles": "2026 winter test\nBench 3, cold\nRate,100\n\ntime,speed [rpm]\n0,1500\n0.5,-30\n",
    "blank rows and comments": "# log\ntime,speed [rpm],,\n,,,\n0,1500,,\n\n# 1,2\n0.5,-30,# end\n,,,\n",
    "commented header": "# time,speed [rpm]\n0,1500\n0.5,-30\n",
    "unit row": "Bench,cold\ntime,speed\nms,1/min\n0,1500\n500,-30\n",
    "bracketed unit row": "time;speed\n[s];[rpm]\n0;1500\n0,5;-30\n",
    "commented unit row": "time,speed\n# s,rpm\n0,1500\n0.5,-30\n",
    "units in cells": "time,speed\n0,25 Hz\n500 ms,−30 rpm\n",
    "grouped digits": "time;speed [rpm]\n0;1.500,0\n0,500;-30\n",
    "other columns": ',date,time,speed [rpm],note\n0,1.2.2026,0,1500,"a,\nb"\n1,1.2.2026,0.5,-30\n',
    "angle brackets": "<time> [s],<speed> [rpm]\n0,1500\n0.5,-30\n",
}


@pytest.mark.parametrize("text", SAME_TABLE.values(), ids=SAME_TABLE)
def test_a_table_is_the_same_however_it_was_saved(saved, text):
    recording = read_recording(saved(text))
    assert recording.time.tolist() == [0, 0.5]
    assert recording.signal("speed", "rad/s") == pytest.approx([50 * math.pi, -math.pi])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("time,speed\n", "no rows of numbers"),
        ("0,1\n1,2\n", "line 1: no header"),
        ("time,speed\n0,5,1\n1,5,2\n", "no header"),
        ("time,sped\n0,1\n", "unknown column 'speed'; did you mean 'sped'"),
        ("time,speed,speed\n0,1,2\n", "more than one column"),
        ("time,speed [kg]\n0,1\n", "header, column 'speed': the unit 'kg' cannot"),
        ("time,speed\ns,furlongs/blink\n0,1\n", "unknown unit"),
        ("time,speed [rpm]\ns,rad/s\n0,1\n", "two units"),
        ("Title\n\ntime,speed\n0,1\n\n1,fast\n2,3\n", "row 6, column 'speed': 'fast' is not a number"),
        ("time,speed\n0,fast\n1,2\n2,3\n", "row 2, column 'speed'"),
        ("time,speed\n0,\n1,2\n2,3\n", "row 2, column 'speed': the cell is empty"),
        ("time,speed\n0,1\n1,nan\n", "row 3, column 'speed'"),
        ("time,speed\n0,1\n#N/A,2\n2,3\n", "row 3, column 'time'"),
        ("time,speed\n0,1\n#N/A,#N/A\n2,3\n", "row 3, column 'time'"),
        ("time,speed,load\n0,1,2\n1,2\n2,1,2\n", "row 3, column 'load': the row ends"),
        ("time,speed\n0,1\n1,2,5\n2,3\n", "row 3, column 3: more cells"),
        ('time,speed,note\n0,1,"a\n1,2,b\n', "line 2: a quotation mark"),
        ('time,speed\n0.5,"1,500"\n', "row 2, column 'speed': '1,500' is ambiguous"),
        ("time;speed\n0;1,500\n", "ambiguous"),
        ("time;speed\n0;1.500\n", "ambiguous"),
        ("time\tspeed\n0,5\t1.500\n", "ambiguous"),
        ("time,speed\n0,5 rpm\n1,6\n", "row 3, column 'speed': no unit"),
        ("time,speed\n0,1\n1,2\n0.5,3\n", "row 4, column 'time': time must rise strictly"),
        pytest.param("time,speed\n" + "0,1\n" * MOST_LINES, "limit of 2000000 lines", id="lines"),
        pytest.param("time,speed\n0,1\n" + "," * 200_000, "line 3: longer than the limit", id="line"),
        pytest.param("a," * 5000 + "b\n" + "1,1\n" * 5000, "limit of 20000000 cells", id="cells"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_place(saved, text, message):
    with pytest.raises(InputError, match=f"drive.csv.*{message}"):
        read_recording(saved(text)).signal("speed", "rad/s")


def test_the_assumed_unit_applies_only_where_the_file_gives_none(saved):
    sheet = read_sheet(saved("a,b [rad/s]\n30,30\n"))
    assert [sheet.column(name, "rad/s", assumed="rpm")[0] for name in "ab"] == pytest.approx([math.pi, 30])


def test_a_renamed_column_is_found_under_its_new_name_alone(saved):
    sheet = read_sheet(saved("speed,b\n30,1\n")).with_headings([("wheel_speed", "rpm"), ("b", "")])
    assert ("speed" in sheet, sheet.column("wheel_speed", "rad/s")) == (False, pytest.approx([math.pi]))


def test_gaps_are_read_only_when_asked_for(saved):
    column = read_sheet(saved("a,b\n1,2\n2,\n3,nan\n4,5\n")).column("b", gaps=True)
    np.testing.assert_array_equal(column, [2, math.nan, math.nan, 5])


FLOATS = st.floats(allow_nan=False, allow_infinity=False)
WORDS = st.text("=+-@#'\" ,;\t\n<>/.a1é", max_size=8)


@settings(derandomize=True, deadline=None)
@given(st.lists(st.tuples(FLOATS, FLOATS), min_size=1, max_size=5))
def test_written_floats_read_back_exactly(saved, rows):
    sheet = read_sheet(saved(csv_text(["time", "map.x[1]"], np.array(rows))))
    assert list(zip(sheet.column("time"), sheet.column("map.x[1]"), strict=True)) == rows


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.lists(WORDS, min_size=1, max_size=3))
def test_written_text_is_no_formula_and_reads_back_exactly(saved, words):
    text = csv_text(["case", "name", "speed"], [[i, word, -1.5] for i, word in enumerate(words)])
    cells = [row[1] for row in csv.reader(io.StringIO(text))][1:]
    assert not any(cell.lstrip().startswith(("=", "+", "-", "@")) for cell in cells)
    assert [unguarded(cell) for cell in cells] == read_sheet(saved(text)).text("name") == words


@settings(derandomize=True, deadline=None, max_examples=500)
@given(st.sampled_from(["", "a,b\n", "a;b\n1;2\n"]), st.text('ab10.,;\t\n"# [s]', max_size=25))
def test_any_text_is_a_table_or_an_input_error(saved, start, text):
    with suppress(InputError):
        sheet = read_sheet(saved(start + text))
        assert len(sheet.column("a")) == len(sheet.text("a")) == len(sheet.lines) > 0
