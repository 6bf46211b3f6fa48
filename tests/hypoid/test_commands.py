from pathlib import Path

import pytest
from typer.testing import CliRunner

from axlefmu._settings.keys import write_values
from axlefmu._settings.values import ValuesFile
from axlefmu.cli.main import app
from axlefmu.files.errors import InputError
from axlefmu.files.loss_map import read_loss_map

EXAMPLES = Path(__file__).parents[2] / "examples" / "hypoid"
CYCLE, MAP = str(EXAMPLES / "duty_cycle.csv"), str(EXAMPLES / "loss_map.csv")


def output_of(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


@pytest.mark.parametrize(
    ("arguments", "printed"),
    [
        (["contact", "--speed", "500rpm", "--cells", "100", "--set", "oil=75W-90"], "200 N·m at 500 rpm"),
        (["life", CYCLE, "--oil", "75W-90+0.5%", "--distance", "2000km"], "75W-90 + 0.5 %"),
        (["loss-map", "--temperature", "-30degC", "--top-torque", "2kNm"], "2000 N·m"),
        (["loss-map", "--read", MAP], "40 points"),
    ],
)
def test_each_tool_prints_a_table_and_draws_a_plot(tmp_path, arguments, printed):
    assert printed in output_of(*arguments, "--plot", tmp_path / "plot.svg")
    assert "<svg" in (tmp_path / "plot.svg").read_text(encoding="utf-8")


def test_a_map_converts_to_vecto_unchanged(tmp_path):
    output_of("loss-map", "--read", MAP, "--out", tmp_path / "axle.vtlm")
    assert read_loss_map(tmp_path / "axle_80C.vtlm").losses[..., 0] == pytest.approx(
        read_loss_map(MAP).losses[..., 1]
    )


def test_life_warns_when_it_leaves_the_map():
    assert "outside the loss map" in output_of("life", CYCLE, "--map", MAP, "--oil", "75W-90")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["contact", "--temperature", "80"], "degC"),
        (["contact", "--set", "face_with=30mm"], "face_width"),
        (["life", CYCLE, "--oil", "80W-140"], "75W-90"),
        (["life", CYCLE, "--oil", "TM-5-18+0.7"], "additive_fraction"),
        (["life", CYCLE, "--distance", "5 h"], "distance"),
        (["loss-map", "--out", "map.xlsx"], ".csv or .vtlm"),
        (["loss-map", "--top-speed", "0"], "at least 1 rpm"),
        (["loss-map", *(f"--temperature={300 + i}" for i in range(9))], "at most 8"),
        (["loss-map", "--read", MAP, "--set", "ratio=4"], "--read"),
    ],
)
def test_bad_options_are_refused_by_name(arguments, cause):
    with pytest.raises(InputError, match=cause):
        output_of(*arguments)


@pytest.mark.parametrize(("options", "start"), [([], -30), (["--set", "Initial_Oil_Temperature=20degC"], 20)])
def test_life_starts_the_oil_at_the_air_unless_it_is_set_even_to_its_default(options, start, tmp_path):
    (cycle := tmp_path / "cycle.csv").write_text("duration [min],speed [rpm],torque\n10,1500,60\n600,0,0\n")
    output = output_of("life", cycle, "--oil=75W-90", "--ambient-temperature=-30degC", *options)
    assert f"oil at {start} °C at the start" in output


def test_loss_map_names_its_one_temperature_unless_it_has_none(tmp_path):
    def oil_column(*arguments):
        rows = [line.split() for line in output_of("loss-map", *arguments).splitlines()]
        return {row[0] for row in rows if len(row) == 7 and row[1].isdigit()}

    ours, vecto = tmp_path / "map.csv", tmp_path / "map.vtlm"
    assert oil_column("--temperature", "80C", "--plot", tmp_path / "plot.svg") == {"80"}
    assert "oil at 80 °C" in (tmp_path / "plot.svg").read_text()
    assert oil_column("--temperature", "40C", "--out", ours, "--out", vecto) == {"40"}
    assert (oil_column("--read", ours), oil_column("--read", vecto)) == ({"40"}, {"any"})


@pytest.mark.parametrize(
    ("torque", "warning"), [(300, None), (900, "would pit after"), (2500, "static limit")]
)
def test_life_warns_of_teeth_past_their_allowable_stress(tmp_path, torque, warning):
    (cycle := tmp_path / "cycle.csv").write_text(
        f"duration [min],speed [rpm],torque [N.m]\n10,100,{torque}\n"
    )
    output = output_of("life", cycle, "--oil=75W-90")
    assert warning in output if warning else "warning" not in output


def test_the_tools_take_a_values_file_and_warn_outside_its_data(tmp_path):
    values, out = tmp_path / "rig.toml", tmp_path / "map.csv"
    write_values(
        ValuesFile("HypoidDrive", {"seal_torque": 3.0}, ranges={"oil_temperature": (350, 360)}), values
    )
    assert "warning" not in output_of("loss-map", "--values", values, "--temperature=80degC", "--out", out)
    losses = read_loss_map(out)
    assert losses.losses[0, losses.torques == 0, 0] == pytest.approx(3.0)
    assert "-20 °C here, outside the range of rig.toml" in output_of(
        "loss-map", "--values", values, "--temperature=-20degC"
    )
    by_file, by_key = (
        output_of("life", CYCLE, "--oil=75W-90", how) for how in (f"--values={values}", "--set=seal_torque=3")
    )
    assert "outside the range of rig.toml" in by_file
    assert [line for line in by_file.splitlines() if "rig.toml" not in line] == by_key.splitlines()
