"""Reports as Chromium shows them, with no network."""

import html
import json
import os
import re
import shutil
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest
from support import require_host

from axlefmu.cli.report.check import check_page, tube_figure
from axlefmu.cli.report.energy import energy_section
from axlefmu.cli.report.page import write_page
from axlefmu.cli.report.phases import FREE, SLIPPING, STUCK, phases, states
from axlefmu.scenarios.regression.check import check
from axlefmu.scenarios.runner import run
from axlefmu.scenarios.running.trace import Trace

OFFLINE = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --allow-file-access-from-files --window-size=1300,900"
)
# The report allows no script, so a page around it asks the questions.
PROBE = """<iframe src="report.html" width="1200" height="800"></iframe><pre></pre><script>
onload = () => {
  const page = frames[0].document, all = selector => [...page.querySelectorAll(selector)];
  const first = page.body.firstElementChild.innerText;
  all("details").forEach(each => each.open = true);
  document.querySelector("pre").textContent = JSON.stringify({
    first,
    text: page.body.innerText,
    tags: [...new Set(all("*").map(each => each.localName))],
    pictures: all("img").map(each => each.naturalWidth),
    bars: all(".bar i").map(each => [each.title, each.offsetWidth]),
    addresses: all("[src], [href]").map(each => (each.src || each.href).slice(0, 5)),
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
  });
};
</script>"""


def shown(report, tmp_path):
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    require_host(browser, "Chromium is not on the PATH")
    (alone := tmp_path / "alone").mkdir()
    shutil.copy(report, alone / "report.html")
    (alone / "probe.html").write_text(PROBE)
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    flags = [*OFFLINE.split(), *as_root, f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom"]
    dom = subprocess.run([browser, *flags, (alone / "probe.html").as_uri()], capture_output=True, timeout=120)
    page = json.loads(html.unescape(re.search("<pre>(.*)</pre>", dom.stdout.decode())[1]))
    assert set(page["addresses"]) == {"data:"}
    assert all(page["pictures"])
    assert page["overflow"] == 0
    return page


def test_a_runs_report_stands_alone_and_opens_with_its_verdict(tmp_path):
    main = "from axlefmu.cli.main import main; main()"
    arguments = ["run", "split-mu", "--out", tmp_path, "--set", "vehicle.mass=1.6 t"]
    subprocess.run([sys.executable, "-c", main, *arguments], check=True, capture_output=True)
    page = shown(tmp_path / "report.html", tmp_path)
    assert page["first"].startswith("Passed: split-mu")
    summary = json.loads((tmp_path / "summary.json").read_text())["variants"]
    speeds = "\t".join(f"{variant['final_speed']:.4g}" for variant in summary.values())
    for text in (
        "\t".join(summary),
        f"final_speed\tm/s\t{speeds}",
        "vehicle.mass\tkg\t1600",
        "--set vehicle.mass\t1.6 t",
        "helix_angle\trad\t\t0.785",
        f"axlefmu\t{version('axlefmu')}",
    ):
        assert text in page["text"]
    drawn = [title for title, width in page["bars"] if width > 10]
    for start in ("stuck from", "slipping from", "rear.friction_energy: "):
        assert any(title.startswith(start) for title in drawn)


def test_a_failed_checks_report_shows_the_tube_and_keeps_names_as_text(tmp_path):
    names = ["<script>alert(1)</script>", '"><img src=x>', "$\\x$ {{ 7 * 7 }} &amp;"]
    keys = list(map(json.dumps, names))
    (scenario := tmp_path / "rig.toml").write_text(
        f"format = 1\nstop_time = 0.5\ndescription = {keys[0]}\n"
        '[rear]\nmodel = "Torsen"\ndrive_torque = 100.0\nleft_load_torque = 0.0\nright_load_torque = 60.0\n'
        + "".join(
            f'[variants.{key}]\n[metrics.{key}]\nsignal = "rear.left_speed"\n'
            f"[expect.{key}]\nmetric = {key}\nat_least = 0\n"
            for key in keys
        )
        + f'[plots]\n{keys[2]} = "rear.left_speed"'
    )
    check([scenario], tmp_path / "baselines", update=True)
    checks = check([scenario], tmp_path / "baselines", {"rear.helix_angle": "47 deg"})
    write_page(check_page(checks, Path(names[0])), tmp_path / "report.html")
    page = shown(tmp_path / "report.html", tmp_path)
    assert page["first"].startswith("Failed")
    assert all(f"variant {name}: rear.bias_ratio leaves its tube at 0 s" in page["first"] for name in names)
    assert "script" not in page["tags"]
    assert len(page["pictures"]) == len(names) + 1

    speed = checks[0].variants[names[0]].leading(2)[1]
    axes = tube_figure([speed]).axes[0]
    assert axes.get_ylabel() == "value (rad/s)"
    assert list(axes.lines[-1].get_xdata()) == [speed.time] * 2
    tube = axes.collections[0].get_paths()[0]
    assert tube.contains_point((0.4, speed.tube.baseline.at(0.4)))
    assert not tube.contains_point((0.49, 0.0))


def test_phases_cover_the_run_and_tell_rest_from_slip():
    units = dict.fromkeys(["time", "d.stuck", "d.left_speed", "d.right_speed"], "")
    trace = Trace(units, np.array([[0, 0, 0, 0], [1, 0, 0, 0], [2, 1, 1, 1], [3, 1, 2, 2], [4, 0, 5, 2.0]]))
    assert phases(trace.time, states(trace, "d")) == [(0, 1, FREE), (1, 3, STUCK), (3, 4, SLIPPING)]


def test_energy_bars_are_as_long_as_the_work_put_in():
    result = run("cold-start", {"stop_time": 100.0})
    chart = energy_section(result).blocks[0]
    rig = next(iter(result.scenario.variants.values())).components["hypoid"].values
    work = rig["drive_torque"] * next(iter(result.variants.values())).trace["hypoid.pinion_speed"][-1] * 100
    assert float(chart.ticks[-1].removesuffix(" J")) == pytest.approx(work, rel=1e-3)
    assert [bar.stretches[-1].end for bar in chart.bars] == pytest.approx([1] * 3, rel=1e-3)
