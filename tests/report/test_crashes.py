"""A variant whose FMU dies fails `run` and `check` with the status 1, and takes nothing else with it."""

import json
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from own_fmus.probe import write_probe
from typer.testing import CliRunner

import axlefmu
from axlefmu.cli.main import app

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the probe is built for Linux")


@pytest.fixture(autouse=True)
def scenario(tmp_path, monkeypatch):
    pytest.importorskip("ziglang")
    monkeypatch.chdir(tmp_path)
    path = write_probe(tmp_path)
    path.write_text(path.read_text() + "variants = { dying = {}, healthy = {} }")


def command(*arguments, fault, when=0.1):
    settings = ["--set", f"variants.dying.a.fault={fault}", "--set", f"variants.dying.a.when={when}"]
    done = CliRunner().invoke(app, [*arguments, *settings], catch_exceptions=False)
    assert done.exit_code == 1, done.output
    return done


def test_run_keeps_the_rows_so_far_and_says_failed():
    command("run", "probe.toml", "--out", "out", fault="exit")
    summary = json.loads(Path("out/summary.json").read_text())
    assert not summary["passed"]
    assert [each["verdict"] for each in summary["details"].values()] == ["failed", "converged"]
    assert [len(Path(f"out/{name}.csv").read_text().split()) - 1 for name in summary["details"]] == [10, 21]
    page = Path("out/report.html").read_text("utf-8").partition("<script")[0]
    assert all(text in page for text in ("<title>Failed", "Failed means that", "Converged means that", ">–<"))
    assert ">nan<" not in page


@pytest.mark.parametrize(("fault", "when", "last_row"), [("exit", 0.1, 0.09), ("crash", 0, 0)])
def test_check_fails_that_variant_alone_and_stores_nothing_of_it(fault, when, last_row):
    assert axlefmu.check(["probe.toml"], update=True)[0].updated
    before = Path("baselines/probe/dying.csv").read_bytes()
    command("check", "--junit", "junit.xml", fault=fault, when=when)
    dying, healthy = (case.find("failure") for case in ElementTree.parse("junit.xml").iter("testcase"))
    assert healthy is None
    assert f"{last_row:g} s: a " in dying.get("message")
    assert not axlefmu.check(settings={"a.fault": fault, "a.when": when}, update=True)[0].updated
    assert Path("baselines/probe/dying.csv").read_bytes() == before
