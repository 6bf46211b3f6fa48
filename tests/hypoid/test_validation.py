import csv
import math
from pathlib import Path

import pytest
from support import shared

from axlefmu import load_scenario
from axlefmu.analysis.hypoid import OperatingPoint, final_drive, torque_lost_at
from axlefmu.analysis.validation import axles, differentials
from axlefmu.analysis.validation.figure import Mark, Section, compared, foreseen
from axlefmu.analysis.validation.measured import TRUCK
from axlefmu.analysis.validation.page import _figures_table, page, sections

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def all_sections():
    return sections()


def reference(name):
    return list(csv.reader(shared(f"reference/{name}").read_text().splitlines()))[1:]


def test_the_committed_page_is_fresh(all_sections):
    committed = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8")
    assert page(all_sections) == committed, "run: axlefmu validation --out docs/validation.md"


def test_the_numbers_bear_out_every_claim(all_sections):
    assert [figure for section in all_sections for figure in section.figures if not figure.holds] == []


def test_the_additives_mean_pressure_is_predicted_within_5_per_cent(all_sections):
    figures = [f for section in all_sections for f in section.figures if "additive: mean pressure" in f.name]
    assert [float(figure.ours) for figure in figures] == pytest.approx([1096, 175], rel=0.05)
    assert {figure.mark for figure in figures} == {Mark.PREDICTED}


def test_a_figure_out_of_its_bound_loses_its_mark():
    assert compared("x", 1.0, 1.06, Mark.REPRODUCED, 0.05).mark == Mark.NOT_REPRODUCED


def test_a_series_shares_a_row_but_a_miss_keeps_its_own():
    figures = [foreseen(f"Loss at {rpm} (W)", 10, ours, ".0f") for rpm, ours in ((1, 11), (2, 20), (3, 9))]
    assert _figures_table(Section("", "", figures, ("Loss at {} (W)",))).splitlines()[2:] == [
        "| Loss at 1 and 3 (W) | 10 | 11, 9 | +10.0, -10.0 | predicted |",
        "| Loss at 2 (W) | 10 | 20 | +100.0 | not reproduced |",
    ]


@pytest.mark.parametrize(
    ("name", "typed"), [("torsen.csv", differentials.TORSEN), ("quaife.csv", differentials.QUAIFE)]
)
def test_the_differentials_figures_are_the_papers(name, typed):
    assert [tuple(map(float, row)) for row in reference(name)] == list(typed)


def test_the_hypoids_figures_are_the_papers():
    table = {row[0]: list(map(float, row[2:])) for row in reference("hypoid.csv")}
    names = (
        "Z_E",
        "Z_epsilon",
        "K_H_v",
        "mean_contact_pressure",
        "peak_contact_pressure",
        "wear_intensity",
        "life",
    )
    columns = [axles.Column(*column) for column in zip(*map(table.get, names), strict=True)]
    assert columns == [axles.BUS.plain, axles.BUS.additive, axles.RIG.plain, axles.RIG.additive]
    growth = [int(row[4]) - int(row[3]) for row in reference("hypoid-backlash.csv")]
    assert growth == [micrometres for _, micrometres in axles.BACKLASH_GROWTH]


def test_the_page_opens_with_ten_lines():
    page = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8")
    assert len(page.split("\n\n")[1].splitlines()) == 10


def test_the_additives_cuts_in_wear_are_near_the_studys_and_the_buses_have_no_temperature(all_sections):
    figures = [figure for section in all_sections for figure in section.figures]
    buses, rig = (f for f in figures if f.name.startswith(("Less wear over", "Less growth")))
    assert (buses.mark, rig.mark) == (Mark.PREDICTED, Mark.CALIBRATED)
    assert float(buses.ours) == pytest.approx(45.6, abs=5)
    assert float(rig.ours) == pytest.approx(41, abs=1.1)
    assert not [
        f for f in figures if "bus" in f.name.lower() and ("temperature" in f.name or "least" in f.name)
    ]


def test_the_truck_loses_what_the_eus_default_axle_does_with_the_gears_of_the_page(tmp_path):
    (path := tmp_path / "truck.toml").write_text('format = 1\nlayout = "truck"\nstop_time = 1\n')
    values = load_scenario(path).variants["default"].components["rear"].values
    own = {key.removeprefix("hypoid."): x for key, x in values.items() if key.startswith("hypoid.")}
    assert {key: own[key] for key in TRUCK} == pytest.approx(TRUCK)
    for rpm in (50, 130):  # its 280 kW give this torque up to 130 rpm
        point = OperatingPoint(20_000 / 3.731 + 148, rpm * 3.731 * math.pi / 30)
        assert torque_lost_at(final_drive(own), point) == pytest.approx(148, rel=0.12)
