"""What a sweep tells its reader. Most answers are made up, and so need no worker."""

import math
from importlib import import_module

import pytest
from sweep.rigs import SPIN, VARIANTS, command, write_scenario

from axlefmu._drawing.chart import COLOURS
from axlefmu.fmu.flavours import Flavour
from axlefmu.scenarios.loading.controller import Controller
from axlefmu.scenarios.sweep._page import sweep_figure, sweep_page, warnings
from axlefmu.scenarios.sweep.cases import cases_of
from axlefmu.scenarios.sweep.jobs import Answer
from axlefmu.scenarios.sweep.loading import Loader
from axlefmu.scenarios.sweep.table import Row, Sweep

HELIX, TORQUE = "rear.torsen.helix_angle", "rear.drive_torque"
IDLE = "rear.torsen changes nothing until rear.differential is torsen"


def ok(speed=1.0, warnings=()):
    return Answer({"speed": speed, "trusted": True}, warnings=list(warnings))


def swept(path, vary, answer=lambda variant, values: ok(), settings=None):
    cases = cases_of(vary)
    loader = Loader(path, settings or {}, cases)
    rows = [
        Row(number, variant, values, answer(variant, values))
        for number, case in enumerate(cases, 1)
        for values in [{column.key: column.cell(case[column.key]) for column in loader.columns}]
        for variant in loader.example.variants
    ]
    parts = loader.columns, rows, 0, loader.example_case, loader.warnings
    return Sweep(loader.example, settings or {}, Flavour.native, None, *parts)


@pytest.mark.parametrize(
    ("differentials", "expected"),
    [("open,quaife", [IDLE]), ("open,torsen", []), ("torsen,open", []), ("nonsense,open", [IDLE])],
)
def test_key_is_called_idle_only_if_no_case_uses_it(differentials, expected):
    vary = {"rear.differential": differentials, HELIX: "30,40 deg"}
    assert swept("traction-control", vary, settings={"select": ["open"]}).warnings() == expected


def test_each_warning_of_the_runs_is_given_once_with_its_count_and_none_is_dropped_in_silence(tmp_path):
    def answer(variant, values):
        return ok(warnings=["hot", "hot", "fast"] if values[TORQUE] > 2 else ["hot"])

    result = swept(write_scenario(tmp_path, SPIN), {TORQUE: "1,2,3"}, answer)
    assert result.warnings() == ["hot (in 3 of 3 rows)", "fast (in 1 of 3 rows)"]
    assert warnings(result, 1) == ["hot (in 3 of 3 rows)", "sweep.json gives 1 more"]


def test_command_warns_of_an_idle_key_on_the_console_and_in_the_report(tmp_path):
    pytest.importorskip("distributed")
    options = ["--variant", "open", "--vary", f"{HELIX}=30,40 deg", "--workers", "1"]
    done = command(tmp_path, "sweep", "traction-control", *options)
    assert done.returncode == 0, done.stderr
    assert done.stderr.count(IDLE) == 1
    assert IDLE in (tmp_path / "sweeps/traction-control/report.html").read_text()


def test_report_records_the_parameters_and_names_the_case_that_has_them(tmp_path):
    path = write_scenario(tmp_path, SPIN, VARIANTS)
    result = swept(path, {HELIX: "85,30 deg"}, settings={"rear.case_inertia": 2.5})
    note, _, differing, alike, defaults = sweep_page(result, b"").sections[-1].blocks
    values = {row[0]: row[2:] for row in (*differing.rows, *alike.blocks[0].rows)}
    assert "case 2" in note  # the first self-locks
    assert float(values["rear.helix_angle"][1]) == pytest.approx(30)
    assert (values["rear.case_inertia"], values[TORQUE]) == (["2.5"], ["60"])
    assert defaults.blocks[0].rows


def test_report_has_a_point_for_each_case_that_is_ok_and_says_what_was_not_checked(tmp_path):
    def answer(variant, values):
        return Answer(error="self-locks") if values[HELIX] > 1.3 else ok(values[HELIX] * math.pi)

    path = write_scenario(tmp_path, SPIN, VARIANTS)
    page = sweep_page(swept(path, {HELIX: "40,60,75 deg"}, answer, {"verify": False}), b"")
    assert page.verdict.endswith("Convergence was not checked.")
    line = page.sections[1].blocks[-1].charts[0].lines[0]
    assert (list(line.key), list(line.x)) == ([1, 2, 3], pytest.approx([40, 60, 75]))
    assert list(line.y) == pytest.approx(
        [30 * math.radians(40), 30 * math.radians(60), math.nan], nan_ok=True
    )


@pytest.fixture
def panel(tmp_path):
    def answer(variant, values):
        if variant == "open":
            return ok(values[TORQUE] / 100)
        return Answer(error="self-locks") if values[HELIX] > 1.3 else ok(values[TORQUE] * values[HELIX])

    vary = {HELIX: "40,60,75 deg", TORQUE: "30,60"}
    return sweep_figure(swept(write_scenario(tmp_path, SPIN, VARIANTS), vary, answer)).axes[0]


def test_each_line_has_a_look_of_its_own_that_the_legend_names(panel):
    links = [line for line in panel.lines if line.get_marker() == "None"]
    assert len({(line.get_color(), line.get_linestyle()) for line in links}) == len(links) == 4
    assert list(links[0].get_xydata()[:3].flat) == pytest.approx(
        [40, 9 / math.pi, 60, 9 / math.pi, 75, 9 / math.pi]
    )
    labels = [text.get_text() for text in panel.get_legend().get_texts()]
    assert labels == ["drive_torque 30 N·m", "drive_torque 60 N·m", "failed"]


def test_failed_run_is_marked_in_its_variants_colour_clear_of_all_points_and_ticks(panel):
    failed, _ = (line for line in panel.lines if line.get_marker() == "X")
    assert (failed.get_color(), list(failed.get_xdata())) == (COLOURS[1], pytest.approx([75]))
    low, high = panel.get_ylim()
    lowest = min(0.3, *panel.get_yticks())
    assert 0 < 2 * failed.get_ydata()[0] <= (lowest - low) / (high - low)


def test_names_stand_in_their_order_and_one_variant_leaves_the_colours_to_another_key(tmp_path):
    vary = {"rear.differential": "torsen,open", "vehicle.mass": "1,2,3 t"}
    result = swept("traction-control", vary, settings={"select": ["open"]})
    axes = sweep_figure(result).axes[0]
    assert [text.get_text() for text in axes.get_xticklabels()] == ["torsen", "open"]
    assert len({line.get_color() for line in axes.lines}) == 3
    assert len(import_module("axlefmu.cli.sweep_plot").sweep_figure(result).axes) == len(axes.figure.axes)


def test_rows_give_their_columns_and_a_pandas_table(tmp_path):
    result = swept(write_scenario(tmp_path, SPIN), {TORQUE: "1,2 kNm"}, lambda _, v: ok(v[TORQUE] / 10))
    assert result.rows[1].case == 2
    assert dict(result.rows)["speed"] == result.rows["speed"] == [100, 200]
    pytest.importorskip("pandas")
    frame = result.rows.to_pandas()
    assert frame[[TORQUE, "speed"]].to_numpy().tolist() == [[1000, 100], [2000, 200]]
    assert frame.attrs["units"][TORQUE] == "N.m"


def test_controllers_arguments_are_columns_in_si(tmp_path):
    settings = {"c": Controller(lambda wanted, mode: 0, [], [TORQUE])}
    vary = {"c.wanted": "36 km/h", "c.mode": "eco", "c.sample_time": "5 ms"}
    result = swept(write_scenario(tmp_path, SPIN), vary, settings=settings)
    assert list(result.rows[0].values.values()) == [pytest.approx(10), "eco", 0.005]
    assert [column.unit for column in result.columns] == ["m/s", None, "s"]
