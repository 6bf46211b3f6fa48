"""Reports as a reader uses them in Chromium, with no network."""

import csv
import json
import math
import re
import shutil
import subprocess
from contextlib import contextmanager
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread
from support import require_host

import axlefmu
from axlefmu._drawing.page import write_page
from axlefmu.scenarios._report.result import write_all
from axlefmu.scenarios.regression._page import check_page

PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
RPM = 30 / math.pi


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    """Opens a copy of a report, alone in its folder, and fails if it asks for anything or logs a fault."""
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    require_host(program and find_spec("playwright"), "Chromium or playwright is not installed")
    from playwright.sync_api import sync_playwright

    @contextmanager
    def opened(report, **device):
        address = Path(shutil.copy(report, tmp_path_factory.mktemp("alone"))).as_uri()
        asked, faults = [], []
        with browser.new_context(
            offline=True, **{"viewport": {"width": 1200, "height": 900}} | device
        ) as tab:
            page = tab.new_page()
            page.set_default_timeout(120_000)
            page.on("request", lambda request: asked.append(request.url))
            page.on("pageerror", faults.append)
            # A request that the page's own policy stops is logged as an error.
            page.on("console", lambda line: line.type in ("error", "warning") and faults.append(line.text))
            page.goto(address)
            yield page
            assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
        assert [url for url in asked if not url.startswith("data:")] == [address]
        assert not faults

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        yield opened


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return write_all(axlefmu.run("split-mu", {"vehicle.mass": "1.6 t"}), tmp_path_factory.mktemp("results"))


@pytest.fixture(scope="module")
def many(tmp_path_factory):
    """More variants than fit across a page. The last is the fastest."""
    (scenario := tmp_path_factory.mktemp("many") / "rig.toml").write_text(
        'format = 1\nstop_time = 0.2\nrear = { model = "Torsen", right_load_torque = 20.0 }\n'
        'metrics.final_speed_of_the_left_side.signal = "rear.left_speed"\n'
        + "".join(
            f"variants.driven_with_{x}_newton_metres.rear.drive_torque = {x}\n" for x in range(40, 160, 10)
        )
    )
    return axlefmu.run(scenario)


class Chart:
    def __init__(self, page, title):
        self.page = page
        self.root = page.locator(".chart").filter(has=page.get_by_role("heading", name=title)).first
        self.root.scroll_into_view_if_needed()
        self.root.and_(page.locator(".drawn")).wait_for()

    def ask(self, expression):
        return self.root.evaluate(f"({{panel}}) => {expression}")

    def pixel(self, x, share_of_height=0.5):
        """Where a value of x is on the screen."""
        self.root.locator(".canvas").evaluate("canvas => canvas.scrollIntoView({block: 'center'})")
        box = self.root.locator(".canvas").bounding_box()
        top, height = self.ask("[panel.view.frame.bbox.top, panel.view.frame.bbox.height]")
        left = self.ask(f"panel.view.frame.x_scale.compute({x})")
        return box["x"] + left, box["y"] + top + share_of_height * height

    def drag(self, start, end):
        """Level, from one value of x to another."""

        def make():
            first, last = self.pixel(start), self.pixel(end)
            self.page.mouse.move(*first)
            self.page.mouse.down()
            self.page.mouse.move(*last, steps=3)
            self.page.mouse.up()

        self.gesture(make, self.times)

    def scale(self):
        return self.ask("[panel.plot.y_range.start, panel.plot.y_range.end]")

    def times(self):
        return self.ask("[panel.plot.x_range.start, panel.plot.x_range.end]")

    def reading(self, unit="s"):
        """The time that is read, and each shown variant's values."""
        (moment, *_), *rows = (
            line.split("\t") for line in self.root.locator("table").inner_text().splitlines()
        )
        values = {name: [float(cell) if cell else None for cell in cells] for name, *cells in rows}
        return float(re.fullmatch(f"at (.*) {unit}", moment)[1]), values

    def pixels_of(self, colour):
        return self.ask(f"""{{
            const canvas = panel.view.canvas_view.primary.canvas, wanted = {list(bytes.fromhex(colour))};
            const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
            copy.drawImage(canvas, 0, 0);
            const {{data}} = copy.getImageData(0, 0, canvas.width, canvas.height);
            return data.filter((_, i) => i % 4 == 0 && wanted.every((each, j) => data[i + j] == each)).length;
        }}""")

    def gesture(self, make, state):
        """On a busy machine one may last over 0.3 s. Bokeh takes that for a long press, and does nothing."""
        before = state()
        for _ in range(10):
            make()
            self.settle()
            if state() != before:
                return

    def settle(self):
        self.ask("panel.view.ready.then(() => new Promise(done => setTimeout(done, 100)))")


def stored(results, variant, time, *signals):
    with (results / f"{variant}.csv").open() as file:
        (row,) = (row for row in csv.DictReader(file) if float(row["time"]) == pytest.approx(time))
    return [float(row[signal]) for signal in signals]


def test_the_report_of_split_mu_is_under_3_mb(results):
    assert (results / "report.html").stat().st_size < 3e6


def test_a_reader_zooms_reads_the_csvs_values_and_switches_lines_off(opened, results):
    with opened(results / "report.html") as page:
        speed, wheels = Chart(page, "Vehicle speed (km/h)"), Chart(page, "Wheel speeds (rpm)")
        assert not page.locator("img").is_visible()

        whole = speed.scale(), wheels.scale()
        speed.drag(1, 2)
        assert speed.times() == wheels.times() == pytest.approx([1, 2], abs=0.02)
        low, high = (3.6 * stored(results, *at, "vehicle.speed")[0] for at in (("open", 1), ("locked", 2)))
        assert speed.scale() == pytest.approx([low, high], abs=0.08 * (high - low))

        page.mouse.move(*speed.pixel(1.5))
        time, values = speed.reading()
        assert time == wheels.reading()[0] == 1.5
        for variant in ("open", "torsen", "quaife"):
            car, *sides = stored(
                results, variant, 1.5, "vehicle.speed", "rear.left_speed", "rear.right_speed"
            )
            assert values[variant] == pytest.approx([3.6 * car], rel=1e-4)
            assert wheels.reading()[1][variant] == pytest.approx([RPM * each for each in sides], rel=1e-4)

        assert speed.pixels_of("0072b2") > 200
        page.get_by_role("checkbox", name="open").uncheck()
        speed.settle()
        assert speed.pixels_of("0072b2") == 0
        assert "open" not in speed.reading()[1] | wheels.reading()[1]

        wheels.root.get_by_role("checkbox", name="rear.left_speed").uncheck()
        assert wheels.reading()[1]["torsen"][0] is None
        drawn = wheels.ask("panel.lines.filter(line => line.renderer.visible).map(line => line.signal)")
        assert drawn == ["rear.right_speed"] * 5

        page.get_by_label("Add a chart").select_option("powertrain.engine_speed (rpm)")
        engine = Chart(page, "powertrain.engine_speed")
        assert engine.times() == speed.times()
        (expected,) = stored(results, "torsen", engine.reading()[0], "powertrain.engine_speed")
        assert engine.reading()[1]["torsen"] == pytest.approx([RPM * expected], rel=1e-4)

        page.get_by_role("checkbox", name="open").check()
        wheels.root.get_by_role("checkbox", name="rear.left_speed").check()
        bias = Chart(page, "rear: torques")
        torques = bias.times()
        bias.drag(200, 600)
        assert bias.times() == pytest.approx([200, 600], abs=10)
        engine.gesture(engine.root.locator(".bk-tool-icon-reset").click, engine.times)
        bias.settle()
        assert (speed.times(), bias.times(), (speed.scale(), wheels.scale())) == ([0, 4], torques, whole)


def test_a_reader_holds_a_reading_saves_a_chart_and_chooses_others_by_keyboard(opened, results, tmp_path):
    with opened(results / "report.html") as page:
        wheels, release = Chart(page, "Wheel speeds (rpm)"), page.get_by_text("Release the reading")
        wheels.gesture(lambda: page.mouse.click(*wheels.pixel(1.5)), release.is_visible)
        page.mouse.move(*wheels.pixel(3))
        wheels.settle()
        assert wheels.reading()[0] == 1.5
        page.keyboard.press("Escape")
        wheels.gesture(lambda: page.mouse.move(*wheels.pixel(2.5), steps=2), wheels.reading)
        assert wheels.reading()[0] > 2.4

        page.evaluate("""() => {
            const drawing = CanvasRenderingContext2D.prototype, {fillText} = drawing;
            window.written = [];
            drawing.fillText = function (text, ...rest) {
                written.push(text);
                fillText.call(this, text, ...rest);
            };
        }""")
        with page.expect_download() as download:
            wheels.root.locator(".bk-tool-icon-save").click()
        download.value.save_as(saved := tmp_path / download.value.suggested_filename)
        assert saved.name == "Wheel speeds rpm.png"
        assert {"Wheel speeds (rpm)", "open", "locked", "rear.right_speed"} <= set(page.evaluate("written"))
        inked = (imread(saved)[..., :3] < 0.5).any(axis=2).sum(axis=1)
        assert all(rows.sum() > 200 for rows in (inked[:60], inked[200:500], inked[-60:]))

        titles = page.locator(".chart h5").all_inner_texts
        before = titles()
        page.get_by_label("Add a chart").focus()
        for key in ("ArrowDown", "ArrowDown", "v", "Shift+Tab"):
            page.keyboard.press(key)
        page.keyboard.type("rear_l FORCE")
        page.keyboard.press("ArrowDown")
        assert titles() == before
        page.keyboard.press("Enter")
        assert titles() == [*before, "vehicle.rear_left.lateral_force (N)"]
        page.get_by_role("button", name="Remove vehicle.rear_left").press("Enter")
        page.get_by_role("button", name="Remove Wheel speeds").press("Enter")
        assert titles() == [title for title in before if title != "Wheel speeds (rpm)"]
        assert "Wheel speeds (rpm)" in page.locator("option").all_inner_texts()


@pytest.mark.parametrize("scripts", [True, False])
def test_on_a4_every_variant_and_every_section_is_printed(opened, many, tmp_path, scripts):
    with opened(many.write_report(tmp_path / "report.html"), java_script_enabled=scripts) as page:
        rows = printed(page, tmp_path)
    speeds = many.metrics["final_speed_of_the_left_side"]
    for unit, factor in (("rpm", RPM), ("rad/s", 1)):
        cells = [
            cell for row in rows if row[:2] == ["final_speed_of_the_left_side", unit] for cell in row[2:]
        ]
        assert cells == [f"{factor * speed:.4g}" for speed in speeds.values()]
    assert [name for row in rows if row[:2] == ["metric", "unit"] for name in row[2:]] == 2 * list(speeds)
    assert any("rear.mesh_friction 0.15 " in " ".join([*row, ""]) for row in rows)  # two folds deep
    assert ["axlefmu", version("axlefmu")] in rows


def test_on_a_phone_the_best_of_many_variants_is_on_the_first_screen(opened, many, tmp_path):
    speeds = many.metrics["final_speed_of_the_left_side"]
    with opened(many.write_report(tmp_path / "report.html"), java_script_enabled=False, **PHONE) as page:
        first = page.locator(".comparison figure").first
        assert first.locator("bdi").all_inner_texts() == sorted(speeds, key=speeds.get, reverse=True)
        box = first.bounding_box()
        assert (box["x"] + box["width"] <= 360, box["y"] + box["height"] <= 740) == (True, True)
        lengths = first.locator("i").evaluate_all("bars => bars.map(i => i.getBoundingClientRect().width)")
        assert np.divide(lengths, lengths[0]) == pytest.approx(
            np.sort(list(speeds.values()))[::-1] / max(speeds.values()), abs=0.01
        )


def test_on_a_phone_the_charts_fit_and_a_tap_reads_them(opened, results):
    with opened(results / "report.html", **PHONE) as page:
        speed = Chart(page, "Vehicle speed (km/h)")
        assert 300 < speed.root.bounding_box()["width"] <= 360
        speed.gesture(lambda: page.touchscreen.tap(*speed.pixel(2)), speed.reading)
        time, values = speed.reading()
        assert time == pytest.approx(2, abs=0.05)
        assert values["torsen"][0] == pytest.approx(
            3.6 * stored(results, "torsen", time, "vehicle.speed")[0], 1e-4
        )


def test_with_scripts_off_it_has_its_verdict_its_picture_and_its_tables(opened, results):
    with opened(results / "report.html", java_script_enabled=False, **PHONE) as page:
        assert page.locator("header").inner_text().startswith("Passed: split-mu")
        assert page.locator("img").is_visible()
        assert page.locator("img").evaluate("image => image.naturalWidth") > 1000
        page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
        summary = json.loads((results / "summary.json").read_text())["variants"]
        speeds = [variant["final_speed"] for variant in summary.values()]
        for text in (
            "\t".join(summary),
            "final_speed\tkm/h\t" + "\t".join(f"{3.6 * speed:.4g}" for speed in speeds),
            "final_speed\tm/s\t" + "\t".join(f"{speed:.4g}" for speed in speeds),
            "vehicle.mass\tkg\t1600",
            "--set vehicle.mass\t1.6 t",
            "helix_angle\t°\t\t45",
            f"axlefmu\t{version('axlefmu')}",
        ):
            assert text in page.inner_text("body")
        drawn = page.evaluate(
            "[...document.querySelectorAll('.bar i')].filter(i => i.offsetWidth).map(i => i.title)"
        )
        for start in ("stuck from", "slipping from", "rear.friction_energy: "):
            assert any(title.startswith(start) for title in drawn)


def test_a_failed_check_starts_with_what_changed_and_keeps_names_as_text(opened, tmp_path):
    names = [
        "</script><script>alert(1)</script>",
        '"><img src=x><!--',
        "$$\\x$$ {{ 7 * 7 }} &amp; 差速器 Дифф قفل",
    ]
    keys = [json.dumps(name, ensure_ascii=False) for name in names]
    (scenario := tmp_path / "rig.toml").write_text(
        f"format = 1\nstop_time = 0.5\ndescription = {keys[0]}\n"
        '[rear]\nmodel = "Torsen"\ndrive_torque = 100.0\nleft_load_torque = 0.0\nright_load_torque = 60.0\n'
        + "".join(
            f'[variants.{key}]\n[metrics.{key}]\nsignal = "rear.left_speed"\n'
            f"[expect.{key}]\nmetric = {key}\nat_least = 0\n"
            for key in keys
        )
        + f'[plots]\n{keys[2]} = "rear.left_speed"',
        "utf-8",
    )
    axlefmu.check([scenario], tmp_path / "baselines", update=True)
    checks = axlefmu.check([scenario], tmp_path / "baselines", {"rear.helix_angle": "47 deg"})
    write_page(check_page(checks, Path(names[0])), tmp_path / "report.html")
    with opened(tmp_path / "report.html") as page:
        first, *findings = page.locator("header li").all_inner_texts()
        assert first.endswith("rear.helix_angle is 47 deg, and was 45 deg")
        assert page.locator("table").first.inner_text().endswith("rear.helix_angle\t45 deg\t47 deg")
        for name, finding in zip(names, findings, strict=True):
            assert f"variant {name}: rear.bias_ratio leaves its tolerance band at 0 s" in finding

        departure = checks[0].variants[names[0]].leading(1)[0]
        old, new = Chart(page, "rear.bias_ratio").reading()[1].values()
        assert old + new == pytest.approx(
            [departure.tube.baseline.values[0], departure.result.values[0]], rel=1e-4
        )
        assert list(Chart(page, names[2]).reading()[1]) == names
        assert page.locator("img").count() == len(names) + 1
        assert page.locator("script:not([type])").count() == 3


def printed(page, folder):
    """The words of each line on A4."""
    require_host(shutil.which("pdftotext"), "poppler-utils is not installed")
    page.pdf(path=folder / "report.pdf", format="A4")
    text = subprocess.check_output(["pdftotext", "-layout", folder / "report.pdf", "-"], text=True)
    return [line.split() for line in text.splitlines()]


def test_the_report_of_modes_shows_a_flywheel_on_its_shaft_as_the_closed_form_has_it(opened, tmp_path):
    (file := tmp_path / "flywheel.toml").write_text(
        'format = 1\nengine = { part = "drive", shafts = ["a"] }\n'
        'mass = { part = "inertia", shafts = ["a"], inertia = 2.0 }\n'
        'hub = { part = "wheel", shafts = ["a"], stiffness = 1000, damping = 20 }\n'
    )
    found = axlefmu.modes(file, {"hub.stiffness": 5000})
    found.write(tmp_path, "engine.torque", "engine.speed")
    with opened(tmp_path / "report.html", **PHONE) as page:
        assert page.locator("header").inner_text().split("\n")[::2] == [
            "Modes of flywheel at rest",
            f"The driveline's lowest mode is at {50 / 2 / math.pi:.4g} Hz.",
        ]
        gain = Chart(page, "engine.speed (dB)")
        (decibels,) = gain.reading("Hz")[1]["default"]
        assert 10 ** (decibels / 20) == pytest.approx(1 / 20, rel=1e-3)  # at resonance, the damper alone
        gain.gesture(lambda: page.touchscreen.tap(*gain.pixel(1)), lambda: gain.reading("Hz"))
        hertz, values = gain.reading("Hz")
        s = 2j * math.pi * hertz
        assert hertz == pytest.approx(1, rel=0.05)
        assert 10 ** (values["default"][0] / 20) == pytest.approx(abs(s / (2 * s * s + 20 * s + 5000)), 1e-3)
        assert page.locator('img[src^="data:image/svg"]').evaluate("image => image.naturalWidth") > 200
        rows = printed(page, tmp_path)
    assert ["7.958", "0.1", "100"] in [row[:3] for row in rows]
    assert ["--set", "hub.stiffness", "5000"] in rows
    assert ["driveline.hub.stiffness", "N·m/rad", "5000"] in rows


def test_the_report_of_traction_puts_the_best_first_and_reads_the_pull_at_a_grip(opened, tmp_path):
    found = axlefmu.traction("split-mu", {"select": ["open", "locked"]}, left=[0.2, 0.6])
    with opened(found.write_report(tmp_path / "report.html"), **PHONE) as page:
        assert f"{found.variants['locked'].pull:.0f} N, with locked" in page.locator("header").inner_text()
        first = page.locator(".comparison figure").first
        assert first.locator("bdi").all_inner_texts() == ["locked", "open"]
        assert first.bounding_box()["y"] < 400
        grade = Chart(page, "Grade (%)")
        assert grade.times() == pytest.approx([0.2, 0.6])
        cells = grade.root.locator("tr", has_text="open").inner_text().split()
        assert float(cells[1]) == pytest.approx(100 * found.curves["open"][1].grade, rel=1e-4)
        rows = printed(page, tmp_path)
    assert ["0.2", "its", "own", *(f"{own[0].pull:.0f}" for own in found.curves.values())] in rows
    assert ["vehicle.mass", "kg", "1500"] in [row[i : i + 3] for row in rows for i in range(len(row))]


def test_an_untrusted_and_a_failed_variant_are_explained_in_words_and_short_numbers(opened, tmp_path):
    def gives_up(speed):
        return 1.0 if speed < 1 else math.nan

    boss = axlefmu.Controller(
        gives_up, reads=["vehicle.speed"], writes=["powertrain.pedal"], sample_time=0.02
    )
    settings = {"select": ["open", "torsen"], "step": 0.02, "output_interval": 0.02}
    fast = {"metric": "final_speed", "at_least": "100 km/h"}
    result = axlefmu.run("split-mu", settings | {"variants.torsen.boss": boss, "expect.fast": fast})
    with opened(result.write_report(tmp_path / "report.html"), java_script_enabled=False, **PHONE) as page:
        text = page.inner_text("body")
    speed = f"{3.6 * result.metrics['final_speed']['open']:.4g}"
    assert f"final_speed\tkm/h\t{speed}\t–" in text
    assert f"final_speed is {speed} km/h; expected at least 100 km/h" in text
    assert all(f"{word} means that" in text for word in ("Not converged", "Failed"))
    assert re.search(r"the coupling made -?[\d.]+ [kM]J at", text)
    assert not re.search(r"\d{5} J|\bnan\b", (text + repr(result)).replace("returned nan", ""))
