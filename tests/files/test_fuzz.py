"""Seeded searches: no file gives a traceback or a hang, and no ordinary spelling gives other numbers."""

import math
import random
import re
import signal
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from axlefmu._settings.tyre import read_tyre
from axlefmu.files.duty_cycle import read_duty_cycle
from axlefmu.files.errors import InputError
from axlefmu.files.loss_map import read_loss_map
from axlefmu.files.quantities import to_si
from axlefmu.files.recording import read_signal

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

EXAMPLES = Path(__file__).parents[2] / "examples"
HANG = 10
"""In seconds of processor time, for one small file."""
PIECES = [
    *"\n\n\t,,;; \"'#$!=[]()<>/*%°.:-+_|019eE\x00\x1a\u00a0\u2212²",
    *(
        "nan",
        "inf",
        "1e999",
        "1e308",
        "-1e308",
        "1e-320",
        "9" * 400,
        "#N/A",
        "rpm",
        "1/min",
        "per",
        "time",
        "Total",
    ),
    *(
        "sep=",
        "10:00:00",
        "2026-02-30 ",
        "[UNITS]",
        "FITTYP = 61\n",
        "<s>",
        "[column names]",
        "0",
        "\n\n",
        "(" * 50,
    ),
]


def searches(quick, long):
    return pytest.mark.parametrize("count", [quick, pytest.param(long, marks=pytest.mark.long)])


@contextmanager
def watched(case):
    """Fails a case that hangs or raises anything but `InputError`, and shows it."""

    def hung(*_):
        raise TimeoutError

    if has_timer := hasattr(signal, "setitimer"):
        signal.signal(signal.SIGVTALRM, hung)
        signal.setitimer(signal.ITIMER_VIRTUAL, HANG)
    try:
        with suppress(InputError):
            yield
    except Exception as error:
        error.add_note(repr(case))
        raise
    finally:
        if has_timer:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def mutated(text, chance):
    parts = re.findall(r"[\w.]+|.", text, re.DOTALL)
    for _ in range(chance.choice([1, 1, 2, 3, 8])):
        i, width = chance.randrange(len(parts) + 1), chance.choice([0, 0, 1, 1, 1, 6])
        parts[i : i + width] = chance.choice([[chance.choice(PIECES)]] * 3 + [[], parts[max(i - 9, 0) : i]])
    return "".join(parts)


def speed_of(path):
    return read_signal(path, "speed", "m/s", start="first").values


def numbers_of_duty(path):
    cycle = read_duty_cycle(path)
    return [*cycle.durations, *cycle.speeds, *cycle.torques]


def losses_of(path):
    return read_loss_map(path).losses.flat


def parameters_of(path):
    return read_tyre(path).parameters.values()


SAMPLES = [
    ("a.csv", speed_of, "Rig 3\ntime;Speed_kmh;note\ns;;-\n0;1,5;a\n0,5;1.200,0;\n1;3 m/s;b\n\nEnd\n"),
    ("a.csv", speed_of, "time,speed [mph]\n2026-01-31 10:00:00,0\n2026-01-31 10:00:01,5\n"),
    ("a.txt", speed_of, "X.TXT\tA\nTest Time, secs Target Speed, mph\n0\t0\n1\t3\n"),
    ("a.vdri", speed_of, "<s>,<v>,<grad>,<stop>\n0,0,0,2\n1,36,0,0\n50,0,3,20\n60,9,0,0\n"),
    (
        "a.csv",
        numbers_of_duty,
        "phase,duration [min],speed [rpm],torque,remark\na,5,500,20,cold\n#1,12,1400,70\n",
    ),
    (
        "a.vtlm",
        losses_of,
        "Input Speed,Input Torque,Torque Loss\n498,-101,4\n503,398,10\n1502,99,5\n1497,402,11\n",
    ),
    ("a.tir", parameters_of, (EXAMPLES / "tyres/winter.tir").read_text()),
    ("a.tir", parameters_of, (EXAMPLES / "tyres/winter_mf61.tir").read_text()),
]


@searches(600, 60_000)
def test_a_damaged_file_gives_finite_numbers_or_a_message(tmp_path, count):
    read_whole = 0
    for seed in range(count):
        name, read, text = SAMPLES[seed % len(SAMPLES)]
        (tmp_path / name).write_text(text := mutated(text, random.Random(seed)), encoding="utf-8")
        with watched(text):
            assert all(map(math.isfinite, read(tmp_path / name)))
            read_whole += 1
    assert 0.1 * count < read_whole < 0.9 * count


@searches(2000, 200_000)
def test_a_damaged_quantity_gives_a_finite_number_or_a_message(count):
    samples = [("17,3 mm", "m"), ("-30 °C", "K"), ("1.2e3 kN·m/deg", "N.m/rad"), ("1 500 min⁻¹", "rad/s")]
    for seed in range(count):
        text, unit = samples[seed % len(samples)]
        with watched(text := mutated(text, random.Random(seed))):
            assert math.isfinite(to_si(text, unit))


UNITS = {
    "time": {"s": 1, "ms": 1e-3, "min": 60, "sec": 1},
    "speed": {"rpm": math.pi / 30, "1/min": math.pi / 30, "rad/s": 1, "deg/s": math.pi / 180},
    "torque": {"Nm": 1, "kNm": 1e3, "N·m": 1, "lb-ft": 1.3558179483314004},
}
IN_A_TITLE = [
    "{} [{}]",
    "{}[{}]",
    "{} ({})",
    "{}_{}",
    "{}/{}",
    "{} / {}",
    "{} in {}",
    "{} {}",
    "{}, {}",
    "{} ({}) *can",
]


def spelt(chance):
    """A table's text in one of the ways that people write it, and its columns in SI."""
    delimiter = chance.choice([",", ",", ";", "\t", "|", "  "])
    mark, group = chance.choice([(".", ""), (".", ""), (",", ""), (".", ","), (",", "."), (",", " ")])
    group = "" if (delimiter, group) == (",", ".") else group  # between commas, a point is a decimal point
    digits, rows = chance.choice([0, 0, 1, 2, 3, 3, 5]), chance.randint(2, 6)
    units = {name: chance.choice(list(options)) for name, options in UNITS.items()}
    columns = {
        name: [round(chance.uniform(-1, 3) * 10 ** chance.randint(0, 3), digits) for _ in range(rows)]
        for name in UNITS
    }
    columns["time"] = list(range(0, rows * (step := chance.choice([1, 20, 500])), step))
    trims = chance.random() < 0.5

    def number(value):
        text = f"{value:_.{digits}f}"
        text = text.rstrip("0").rstrip(".") if trims and digits else text
        return text.replace(".", "m").replace("_", group).replace("m", mark)

    names = chance.sample(list(UNITS), 3)
    case = chance.choice([str.lower, str.title, str.upper])
    table = [[number(columns[name][i]) for name in names] for i in range(rows)]
    head, unit_row = (
        [case(name) for name in names],
        [chance.choice(["{}", "[{}]"]).format(units[name]) for name in names],
    )
    where = chance.choice(["title"] * 4 + ["below", "above", "sources", "cells", "remark"])
    header = {
        "below": [head, unit_row],
        "above": [unit_row, head],
        "sources": [head, unit_row, ["calc", "can", "can"]],
    }.get(where, [head])
    if where == "title":
        form = chance.choice(IN_A_TITLE)
        header = [[form.format(case(name), units[name]) for name in names]]
    elif where == "cells":
        table = [[f"{cell} {units[name]}" for cell, name in zip(row, names, strict=True)] for row in table]
    extra = chance.choice(["", "", "phase", "#", "remark"])
    for i, row in enumerate([*header, *table] if extra else []):
        is_data = i >= len(header)
        label = {
            "phase": chance.choice(["cold", "#1 climb", "lap 2"]),
            "#": str(i),
            "remark": chance.choice(["", "town"]),
        }[extra]
        row.insert(
            3 * (extra == "remark"), label if is_data else extra if row is head or where == "title" else ""
        )

    def line(row):
        return delimiter.join(f'"{cell}"' if delimiter[0] in cell else cell for cell in row)

    top = chance.choice(
        [[], [], ["Bench 3, cold"], ["# log", ""], [line(["Rate", "100"])], [line(["Run", "a", "b", "c"])]]
    )
    if where == "remark":
        top = [*top, "# " + ", ".join(f"{name} in {units[name]}" for name in names)]
    foot = chance.choice([[], [], [""], ["", "Source: test track"], ["# end"]])
    text = chance.choice(["\n", "\r\n"]).join([*top, *map(line, header), *map(line, table), *foot])
    return text, {name: [x * UNITS[name][units[name]] for x in columns[name]] for name in UNITS}


@searches(1000, 60_000)
def test_a_table_in_any_ordinary_spelling_gives_its_own_numbers_or_a_refusal(tmp_path, count):
    read_whole = 0
    for seed in range(count):
        text, right = spelt(chance := random.Random(seed))
        encoding = chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
        (tmp_path / "a.csv").write_bytes(text.encode(encoding))
        name, unit = chance.choice([("speed", "rad/s"), ("torque", "N.m")])
        with watched(text):
            found = read_signal(tmp_path / "a.csv", name, unit)
            assert (found.time, found.values) == (pytest.approx(right["time"]), pytest.approx(right[name]))
            read_whole += 1
    print(f"{read_whole} of {count} were read")
    assert read_whole > 0.6 * count
