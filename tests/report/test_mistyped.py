"""A pass means that it was judged: by this command, and against each expectation."""

from pathlib import Path
from xml.etree.ElementTree import parse

import pytest
from sweep.rigs import SPIN, VARIANTS
from typer.testing import CliRunner

import axlefmu
from axlefmu.cli.main import app
from axlefmu.scenarios.regression.junit import junit_xml

RUN, SWEEP, CHECK = "results/rig/summary.json", "sweeps/rig/sweep.json", "results/check/report.html"
OLD = {RUN, SWEEP, CHECK, "junit.xml", "out/summary.json", "out/report.html"}


@pytest.fixture(autouse=True)
def rig(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("rig.toml").write_text(SPIN + VARIANTS)


@pytest.mark.parametrize(
    ("line", "withdrawn"),
    [
        ("check --junit junit.xml --flavour nativ", {"junit.xml", CHECK}),
        ("check rig.toml --updat --junit=junit.xml", {"junit.xml", CHECK}),
        ("check --junti junit.xml --out out", {"junit.xml", "out/report.html"}),
        ("check --junit junit.xml --baseline", {"junit.xml", CHECK}),
        ("chekc --junit junit.xml", {"junit.xml", CHECK}),
        ("--junit junit.xml check", {"junit.xml", CHECK}),
        ("check --junit rig.toml --quick", {CHECK}),
        ("run --flavor native rig.toml", {RUN}),
        ("run rig.toml --outt out", {"out/summary.json", "out/report.html"}),
        ("sweep rig.toml --vary step=1,2 --workers two", {SWEEP}),
        ("sweep rig.toml --vary step=1,2 --seed 1", {SWEEP}),
        ("export rig.toml --fromat fmu --out out", set()),
        ("run", set()),
    ],
)
def test_mistyped_command_withdraws_the_verdicts_that_it_was_to_replace_and_no_others(line, withdrawn):
    for path in map(Path, OLD):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(junit_xml([]))
    assert CliRunner().invoke(app, line.split()).exit_code != 0
    assert {name for name in (*OLD, "rig.toml") if not Path(name).exists()} == withdrawn


@pytest.mark.parametrize(
    ("keys", "select", "why"),
    [
        ({"variant": "torsen"}, "open", "torsen is not run"),
        ({"variant": "torsen", "times": "open"}, "open", "torsen is not run"),
        ({"variant": "torsen", "times": "open"}, "torsen", "open is not run"),
        ({"times": "open"}, "open", "it would compare open with itself alone"),
        ({"variant": "open", "times": "open"}, [], "it would compare open with itself alone"),
    ],
)
def test_expectation_that_no_variant_meets_or_misses_is_named(keys, select, why):
    settings = {"expect.fast": {"metric": "speed", "at_least": 500} | keys, "select": select}
    (checked,) = axlefmu.check(["rig.toml"], settings=settings)
    assert (checked.result.outcomes, checked.notes) == ([], [f"expect.fast is not judged, since {why}"])
    Path("junit.xml").write_text(junit_xml([checked]))
    assert parse("junit.xml").find(".//testcase[@name='expect.fast']/skipped").get("message") == why
