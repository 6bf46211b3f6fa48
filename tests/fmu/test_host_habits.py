"""What honest hosts do that the standard does not ask for."""

import math
from ctypes import c_int, c_uint

import numpy as np
import pytest
from support import Fmu, FmuError

from axlefmu.fmu.interface import interface_of
from axlefmu.models.catalogue import MODELS


def test_inputs_left_open_at_zero_act_as_not_connected(name, flavour):
    zeros = {entry.variable.name: 0 for entry in interface_of(MODELS[name]).inputs}
    with Fmu(name, zeros, flavour) as open_ports, Fmu(name, flavour=flavour) as untouched:
        for _ in range(3):
            open_ports.set(zeros)
            open_ports.step(0.01)
            untouched.step(0.01)
        assert open_ports.outputs() == untouched.outputs()


def test_open_input_keeps_its_start_value_and_celsius_is_still_refused(flavour):
    with Fmu("Axle", {"ambient_temperature": 253.15}, flavour) as axle:
        axle.set({"ambient_temperature": 0})
        assert axle["ambient_temperature"] == 253.15
        with pytest.raises(FmuError, match="ambient_temperature = 20 is not allowed"):
            axle.set({"ambient_temperature": 20})


@pytest.mark.parametrize(
    ("model", "variable", "given", "taken"),
    [
        ("Axle", "clutch_torque", -1e-12, 0),
        ("Axle", "drive_inertia", -1e-7, 0),
        ("Powertrain", "pedal", float(np.nextafter(np.float32(1), np.float32(2))), 1),
        ("ClutchPack", "coast_ramp_angle", float(np.float32(math.pi / 2)), math.pi / 2),
        ("Axle", "clutch_torque", -1e-3, None),
        ("Powertrain", "pedal", 1.001, None),
        ("Axle", "hypoid.roughness", -1e-7, None),
        ("Torsen", "left_inertia", -1e-15, None),
        ("Torsen", "left_share", 1.0, None),
    ],
)
def test_only_a_rounding_error_past_a_reachable_limit_is_clamped(flavour, model, variable, given, taken):
    if taken is None:
        with pytest.raises(FmuError, match="is not allowed"):
            Fmu(model, {variable: given}, flavour)
    else:
        with Fmu(model, {variable: given}, flavour) as fmu:
            assert fmu[variable] == taken


def test_any_spelling_of_true_is_taken_but_stray_memory_around_a_false_is_refused():
    """The last is what Modelica-FMI 0.0.8 passed for false, in OpenModelica 1.26."""
    with Fmu("Axle", initialise=False) as axle:
        slave, reference = axle.slave, (c_uint * 1)(axle.entries["lash_from_wear"].reference)
        for given in (1, 0, -1, 0, 255):
            axle.call("fmi2SetBoolean", slave.component, reference, 1, (c_int * 1)(given))
            assert axle["lash_from_wear"] == bool(given)
        with pytest.raises(FmuError, match="lash_from_wear = -730972672 is not allowed"):
            axle.call("fmi2SetBoolean", slave.component, reference, 1, (c_int * 1)(-730972672))


def test_speeds_that_come_with_the_first_step_start_it_as_if_they_had_come_before(name, flavour, experiment):
    values = experiment(name).start
    speeds = {
        e.variable.name: values[e.variable.name]
        for e in interface_of(MODELS[name]).inputs
        if e.is_speed_input
    }
    with Fmu(name, values, flavour) as early, Fmu(name, values | dict.fromkeys(speeds, 0), flavour) as late:
        late.step(0.0)
        state = late.call("getFMUstate")
        late.step(1e-3)
        late.call("setFMUstate", state)
        late.call("freeFMUstate", state)
        late.time = 0.0
        late.set(speeds)
        for fmu in (early, late):
            fmu.step(5e-3)
        assert late.outputs() == early.outputs()


def test_speed_that_jumps_after_the_first_step_winds_the_shafts_up(flavour):
    with Fmu("Axle", {"differential": 6, "drive_inertia": 1e9}, flavour) as axle:
        axle.step(1e-3)
        axle.set({"left_wheel_speed": 1})
        axle.step(1e-3)
        assert axle["left_torque"] == pytest.approx(-(8000 * 1e-3 + 50))


@pytest.mark.parametrize("start", [0.0, 1000.0])
def test_clock_in_single_precision_runs_to_the_stop_time(flavour, start):
    times = [float(np.float32(start + i * 1e-3)) for i in range(300)]
    with Fmu("Torsen", {"drive_torque": 24.5}, flavour, initialise=False) as fmu:
        fmu.call("setupExperiment", startTime=start, stopTime=start + 0.3)
        fmu.set({"drive_torque": 24.5})
        fmu.call("enterInitializationMode")
        fmu.call("exitInitializationMode")
        for time in times:
            fmu.call("doStep", time, float(np.float32(1e-3)))
        assert fmu["case_speed"] == pytest.approx(10 * 0.3)


def test_clock_in_double_precision_may_not_skip_a_step_however_late_it_starts(flavour):
    with Fmu("Torsen", flavour=flavour, start_time=1e5) as fmu, pytest.raises(FmuError, match="Point"):
        fmu.call("doStep", 1e5 + 1e-3, 1e-3)


def test_last_step_of_a_rounding_error_changes_nothing(flavour):
    with Fmu("Torsen", {"drive_torque": 24.5}, flavour) as fmu:
        fmu.step(4.0)
        before = fmu.outputs()
        fmu.set({"drive_torque": 49})
        fmu.step(3e-13)
        assert fmu.outputs() == before
        fmu.step(3e-13)  # a host that goes on like that means it
        assert fmu["case_acceleration"] == pytest.approx(20)
