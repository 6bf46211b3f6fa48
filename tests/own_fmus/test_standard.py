"""A user's FMU is read as the FMI standard defines it."""

import math

import numpy as np
import pytest
from own_fmus.probe import repack, run_probe, write_probe

from axlefmu.files.errors import InputError
from axlefmu.scenarios.loading.scenario import load_scenario

LOOPS = pytest.mark.parametrize(
    ("version", "flavour"), [(2, "native"), (2, "python"), (3, "native"), (3, "python")]
)


def with_unit(folder, name, base, more=""):
    definition = f'<Unit name="{name}"><BaseUnit {base}/></Unit>' if base is not None else ""
    path = write_probe(folder, real=f'unit="{name}" {more}', units=definition)
    path.write_text(path.read_text().replace("u = 1", f'u = "1 {name}"'))
    return path


@pytest.mark.parametrize(
    ("name", "base", "unit", "one"),
    [
        ("C", 's="1" A="1"', "s.A", 1),
        ("C", 'K="1" offset="273.15"', "K", 274.15),
        ("C", None, "C", 1),
        ("mH", 'kg="1" m="2" s="-2" A="-2" factor="0.001"', "kg.m2/(s2.A2)", 1e-3),
        ("Hz", 's="-1"', "1/s", 1),
        ("kV", 'kg="1" m="2" s="-3" A="-1" factor="1000"', "V", 1000),
        ("J", 'kg="1" m="2" s="-2"', "J", 1),
        ("kN.m", 'kg="1" m="2" s="-2" factor="1000"', "N.m", 1000),
        ("rad/s", 's="-1"', "rad/s", 1),
        ("rpm", 's="-1" factor="0.10472"', "rad/s", math.pi / 30),
        ("rpm", "", "rad/s", math.pi / 30),
        ("Umdr", 's="-1" rad="1" factor="0.25"', "rad/s", 0.25),
        ("km/h", None, "m/s", 1 / 3.6),
    ],
)
def test_unit_is_what_the_fmu_defines(tmp_path, name, base, unit, one):
    variant = run_probe(with_unit(tmp_path, name, base), {"verify": False})
    assert (variant.trace.units["a.y"], variant.trace["a.y"][-1]) == (unit, pytest.approx(one, rel=1e-12))
    assert variant.metrics["x"] == pytest.approx(0.2)  # so the FMU was given 1
    assert not variant.warnings


def test_definition_that_contradicts_its_name_holds_and_is_named(tmp_path):
    variant = run_probe(with_unit(tmp_path, "km/h", 'm="1" s="-1" factor="3.6"'))
    assert variant.trace["a.y"][-1] == pytest.approx(3.6)
    assert variant.warnings[0].startswith("a: its km/h is taken as 3.6 m/s")


def test_difference_of_temperatures_has_no_offset(tmp_path):
    path = with_unit(tmp_path, "degC", 'K="1" offset="273.15"', 'relativeQuantity="true"')
    for given in ("5 degC", "5 K", "9 degF", 5):
        assert run_probe(path, {"a.u": given}).trace["a.y"][-1] == pytest.approx(5)


def test_port_may_say_that_a_frequency_counts_turns_but_may_not_contradict_a_definition(tmp_path):
    path = with_unit(tmp_path, "1/min", 's="-1" factor="0.016666667"')
    trace = run_probe(path, {"a.ports.n": {"name": "y", "unit": "rpm"}}).trace
    assert (trace.units["a.n"], trace["a.n"][-1]) == ("rad/s", pytest.approx(math.pi / 30))
    with pytest.raises(InputError, match="unit mismatch"):
        load_scenario(with_unit(tmp_path, "C", 's="1" A="1"'), {"a.ports.t": {"name": "y", "unit": "degC"}})


@LOOPS
def test_every_type_of_value_arrives(tmp_path, version, flavour):
    settings = {"a.text": "straße.csv", "a.active": "on", "a.gear": 7, "a.gain": 2.5, "a.x": 5}
    trace = run_probe(write_probe(tmp_path, version), settings, flavour=flavour).trace
    found = [trace[f"a.{name}"][-1] for name in ("length", "is_active", "gear_taken", "y", "x")]
    assert found == pytest.approx([11, 1, 7, 2.5, 5.2])


def test_inner_state_takes_a_start_value_but_is_no_source(tmp_path):
    path = write_probe(tmp_path)
    assert run_probe(path, {"a.inner_x": 3}).metrics["x"] == pytest.approx(3.2)
    with pytest.raises(InputError, match="unknown source"):
        load_scenario(path, {"connections.a.gain": "a.inner_x"})


@pytest.mark.parametrize("flavour", ["native", "python"])
def test_array_is_set_whole_or_by_element(tmp_path, flavour):
    path = write_probe(tmp_path, 3)
    assert run_probe(path, {"a.digits": [4, 5, 6]}, flavour=flavour).trace["a.number"][-1] == 654
    trace = run_probe(path, {"a.digits[2]": 9}, flavour=flavour).trace
    assert [trace[f"a.echo[{i}]"][-1] for i in (1, 2, 3)] == [1, 9, 3]


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("a.fault", "crush", r"'crush' is none of none \(0\), crash \(1\)"),
        ("a.fault", 99, "is none of"),
        ("a.active", "perhaps", "neither true nor false"),
        ("a.gear", 70000, "from 0 to 65535"),
        ("a.gear", 1.5, "whole number"),
        ("a.text", 5, "takes a text"),
        ("a.txet", "x", r"did you mean 'a\.text'"),
        ("a.y", 5, "unknown key"),
        ("a.digits", [1, 2], r"digits\[1\] to digits\[3\]"),
    ],
)
def test_value_that_a_variable_cannot_take_is_refused_by_name(tmp_path, key, value, message):
    with pytest.raises(InputError, match=message):
        load_scenario(write_probe(tmp_path, 3), {key: value})


@LOOPS
def test_fmu_may_end_the_run_and_the_others_complete_that_step(tmp_path, version, flavour):
    settings = {"a.fault": "end", "a.when": 0.12, "output_interval": 0.05, "b.fmu": tmp_path / "probe.fmu"}
    settings |= {"b.u": 2, "metrics.late": {"signal": "a.x", "end": 0.15}}
    variant = run_probe(write_probe(tmp_path, version), settings, flavour=flavour)
    assert variant.verdict.word == "converged"
    assert variant.trace.time.tolist() == [0, 0.05, 0.1, 0.12]
    assert (variant.metrics["x"], variant.trace["b.x"][-1]) == pytest.approx((0.12, 0.24))
    assert variant.warnings == [
        "a ended the run at 0.12 s",
        "late is undefined: the run ends before its stretch of time does",
    ]


@LOOPS
def test_warnings_reach_the_result_and_a_flood_of_them_is_counted(tmp_path, version, flavour):
    path = write_probe(tmp_path, version)
    variant = run_probe(path, {"a.fault": "warn"}, flavour=flavour)
    assert variant.verdict.trusted
    first = [f"a: too hot at {time} s" for time in (0.1, 0.11, 0.12, 0.13)]
    assert variant.warnings == [*first, 'a: 7 more warnings like "too hot at 0.1 s"']
    (silent,) = run_probe(path, {"a.fault": "silent"}, flavour=flavour).warnings
    assert silent.startswith("a: a call returned a warning")


@pytest.mark.parametrize("flavour", ["native", "python"])
@pytest.mark.parametrize(("stated", "step"), [(True, 0.01), (False, 0.01), (True, 0.02), (True, 0.002)])
def test_fmu_with_one_step_size_gets_no_other_and_is_still_checked(tmp_path, stated, step, flavour):
    path = write_probe(tmp_path, variable_step=False, experiment='stepSize="0.01"' * stated)
    variant = run_probe(path, {"a.only_step": 0.01, "step": step}, flavour=flavour)
    assert (variant.verdict.word, variant.trace["a.steps"][-1]) == ("converged", 20)
    assert variant.trace["a.x"] == pytest.approx(variant.trace.time)
    assert ["once in 5 steps" in each for each in variant.warnings] == [True] * (step < 0.01)


def test_one_step_size_that_is_too_long_does_not_pass_as_converged(tmp_path):
    """dx/dt = t, with t held over each step: Euler's error is a step in 0.2 s, or 5 %."""
    path = write_probe(tmp_path, variable_step=False, experiment='stepSize="0.01"')
    variant = run_probe(path, {"a.u": {"time": [0, 1], "value": [0, 1]}})
    assert variant.metrics["x"] == pytest.approx(0.95 * 0.2**2 / 2)
    assert (variant.verdict.word, variant.verdict.safe_step) == ("not converged", None)
    with pytest.raises(InputError, match=r"a takes steps of 0\.01 s only, so step = 0\.004 s"):
        run_probe(path, {"step": 0.004})


def test_recording_is_played_alike_in_both_loops(tmp_path):
    generator = np.random.default_rng(1)
    times, values = np.cumsum(generator.uniform(1e-3, 0.03, 12)), generator.normal(size=12)
    settings = {
        "a.u": {"time": times, "value": values},
        "step": 1e-3,
        "output_interval": 1e-3,
        "verify": False,
    }
    path = write_probe(tmp_path)
    native, python = (run_probe(path, settings, flavour=each).trace for each in ("native", "python"))
    assert native["a.y"][1:] == pytest.approx(np.interp(native.time[:-1], times, values))
    np.testing.assert_array_equal(native.rows, python.rows)


@LOOPS
def test_slower_fmu_steps_with_the_inputs_of_its_steps_start_and_is_not_read_before(
    tmp_path, version, flavour
):
    """The probe refuses a Get between a Set and its step. With u = t, x is Euler's sum of t dt."""
    path = write_probe(tmp_path, version, variable_step=False, experiment='stepSize="0.01"')
    settings = {"a.u": {"time": [0, 1], "value": [0, 1]}, "step": 0.002, "output_interval": 0.002}
    trace = run_probe(path, settings | {"verify": False}, flavour=flavour).trace
    steps = np.arange(101) // 5
    assert trace["a.x"] == pytest.approx(1e-4 * steps * (steps - 1) / 2)


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(("declared", "tolerance"), [('tolerance="1e-8"', 1e-8), ("", -1)])
def test_fmu_is_told_its_tolerance_and_a_stop_time_that_no_step_passes(
    tmp_path, version, declared, tolerance
):
    path = write_probe(tmp_path, version, experiment=declared)
    for stop_time, last_step_ends in ((0.3, 0.3), (0.205, 0.21)):
        variant = run_probe(path, {"stop_time": stop_time})
        assert variant.verdict.word == "converged"
        told = variant.trace["a.tolerance"][-1], variant.trace["a.stop"][-1]
        assert told == pytest.approx((tolerance, last_step_ends))


@pytest.mark.parametrize(("version", "unknown"), [(2, "#r77#"), (3, "#77#")])
def test_reference_in_a_message_becomes_the_variables_name(tmp_path, version, unknown):
    verdict = run_probe(write_probe(tmp_path, version), {"a.fault": "blame"}).verdict
    assert str(verdict).endswith(f"a: #1: y in gear, {unknown}")


@pytest.mark.parametrize("form", ["./{}", "/{}", ".\\{}", "probe/{}"])
def test_archive_may_spell_its_paths_as_packers_do(tmp_path, form):
    path = write_probe(tmp_path)
    repack(path, lambda name: form.format(name.replace("/", "\\") if "\\" in form else name))
    assert run_probe(path).metrics["x"] == pytest.approx(0.2)


def test_parameter_named_model_is_the_fmus_unless_it_names_one_of_ours(tmp_path):
    path = write_probe(tmp_path)
    with pytest.raises(InputError, match=r"a\.model"):
        load_scenario(path, {"a.model": "Torsn"})
    repack(path, old=b'"gain"', new=b'"model"')
    assert run_probe(path, {"a.model": 3}).trace["a.y"][-1] == 3
    path.write_text(path.read_text().replace("u = 1", "u = 1, model = 2"))
    assert run_probe(path).trace["a.y"][-1] == 2
    replaced = load_scenario(path, {"a.model": "Torsen", "metrics.x": False})
    assert not replaced.variants["default"].components["a"].foreign
