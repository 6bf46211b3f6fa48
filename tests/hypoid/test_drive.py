"""The exported HypoidDrive."""

import math
from itertools import pairwise, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from support import Fmu, FmuError

RATIO = 3.7
RPM = math.pi / 30
TO_STEEL = math.sqrt(206 / 164.5)
"""From the paper's dynamic modulus to that which ISO 6336 presumes."""
FRACTIONS = (0.0, 0.001, 0.003, 0.005, 0.007, 0.009, 0.01)
BUS = {
    "ratio": 3.5,
    "face_width": 0.035,
    "pinion_diameter": 0.0897,
    "cone_distance": 0.1532,
    "pinion_pitch_angle": math.radians(17),
    "heat_capacity": 40_000,
    "still_air_cooling": 20,
    "airflow_cooling": 55,
}


def run(torque, rpm, celsius=80.0, seconds=1e-3, flavour="native", **values):
    """The outputs after one step at a torque and a speed of the pinion."""
    point = {"drive_torque": torque, "ring_speed": rpm * RPM / values.get("ratio", RATIO)}
    with Fmu("HypoidDrive", {**point, "initial_oil_temperature": celsius + 273.15, **values}, flavour) as fmu:
        fmu.step(seconds)
        return fmu.outputs()


@pytest.mark.parametrize("oil", [1, 2])
def test_warm_and_loaded_efficiency_is_92_to_98_per_cent(oil):
    for torque, rpm, celsius in product((100, 400, 1000, -400), (500, 1500, 4000), (60, 80, 100)):
        assert 0.92 < run(torque, rpm, celsius, oil=oil)["efficiency"] < 0.98


def test_cold_and_lightly_loaded_efficiency_is_far_lower_and_thin_oil_helps():
    mineral, synthetic = (run(30, 1000, -30, oil=oil)["efficiency"] for oil in (1, 2))
    assert mineral < synthetic < 0.75 < 0.9 < run(30, 1000, 80)["efficiency"]


@pytest.mark.parametrize(("torque", "rpm"), list(product((200, -200), (1500, -1500))))
def test_loss_is_positive_and_is_power_in_less_power_out_in_every_quadrant(torque, rpm):
    out = run(torque, rpm)
    at_pinion, at_ring = torque * rpm * RPM, out["ring_torque"] * rpm * RPM / RATIO
    assert out["power_loss"] > 0
    assert out["power_loss"] == pytest.approx(at_pinion - at_ring)
    assert out["efficiency"] == pytest.approx(min(at_ring / at_pinion, at_pinion / at_ring))


def test_every_output_is_finite_at_rest_unloaded_and_at_any_temperature():
    for point in product((0, 1e-9, 300, -1e6), (0, 1e-9, 3000, -1e5), (-100, -40, 20, 150, 300)):
        assert all(map(math.isfinite, run(*point).values())), point


@pytest.mark.parametrize("flavour", ["native", "python"])
def test_a_long_step_at_abusive_load_stays_finite(flavour):
    out = run(1e6, 1e5, -100, 2000.0, flavour, still_air_cooling=0, airflow_cooling=0, heat_capacity=1e-3)
    assert all(map(math.isfinite, out.values()))


@settings(max_examples=60)
@given(
    ratio=st.floats(1e-3, 1e3),
    torque=st.floats(-1e4, 1e4),
    rpm=st.floats(-2e4, 2e4),
    celsius=st.floats(-60, 200),
    additive=st.floats(0, 0.01),
    roughness=st.floats(0, 1e-5),
)
def test_any_drive_makes_heat_and_never_heals(ratio, torque, rpm, celsius, additive, roughness):
    out = run(torque, rpm, celsius, 2.0, ratio=ratio, additive_fraction=additive, roughness=roughness)
    assert out["power_loss"] >= 0
    assert 0 <= out["efficiency"] <= 1
    assert 0 <= out["friction_coefficient"] <= 0.1
    assert out["used_life"] >= 0


def test_friction_falls_with_speed_and_later_under_higher_load():
    """At the rig's loads. Under an axle's, the solver's asperities bear a smaller share again."""
    speeds = range(500, 3001, 500)
    curves = [[run(torque, rpm)["friction_coefficient"] for rpm in speeds] for torque in (2.5, 5, 10, 20)]
    assert all(slow > fast for curve in curves for slow, fast in pairwise(curve))
    assert all(a < b for light, heavy in pairwise(curves) for a, b in zip(light, heavy, strict=True))


def test_friction_at_rest_is_boundary_friction():
    assert run(300, 0, boundary_friction=0.13)["friction_coefficient"] == pytest.approx(0.13, rel=1e-6)


def test_wall_slip_thins_the_film_as_an_oil_thinner_by_one_plus_six_k_would():
    slipping, sticking = (run(300, 1500, wall_slip=k)["film_thickness"] for k in (0.08, 0))
    assert slipping / sticking == pytest.approx(1.48**-0.69)


def test_slow_friction_oil_temperature_and_wear_are_least_with_0_7_per_cent_of_additive():
    runs = {fraction: run(400, 500, 20, 7200.0, additive_fraction=fraction) for fraction in FRACTIONS}
    for name in ("friction_coefficient", "oil_temperature", "used_life"):
        assert min(runs, key=lambda fraction: runs[fraction][name]) == 0.007, name


def test_the_plain_buses_wear_and_last_as_in_the_paper():
    """50 000 km at 60 km/h, in one step. The intensity and the allowed wear are calibrated on these."""
    out = run(800, 3.5 * (60 / 3.6 / 0.5) / RPM, 20, 3e6, **BUS)
    assert out["backlash"] - 1e-4 == pytest.approx(28.5e-6, rel=0.02)
    assert 3e6 / 3600 / out["used_life"] == pytest.approx(30_157, rel=0.05)


def test_in_boundary_lubrication_the_additive_cuts_wear_as_much_at_any_load():
    """The paper's tables have 36 %, and its text 41 %."""
    plain, additive = (
        [run(t, 1e-3, additive_fraction=f)["used_life"] for t in (5, 250, 800)] for f in (0, 0.007)
    )
    cuts = [1 - less / more for less, more in zip(additive, plain, strict=True)]
    assert 0.36 < min(cuts) < 0.41
    assert max(cuts) == pytest.approx(min(cuts), abs=0.001)


@settings(max_examples=25)
@given(torque=st.floats(5, 1500), rpm=st.floats(10, 6000), celsius=st.floats(0, 140))
def test_the_additive_never_cuts_wear_by_less_and_a_full_film_hardly_wears(torque, rpm, celsius):
    def worn(**values):
        return run(torque, rpm, celsius, **values)["used_life"]

    assert 0.5 < worn(additive_fraction=0.007) / worn() < 0.641
    assert 0 < worn(roughness=0) < 0.02 * worn(roughness=1e-4)


def logged(torque, rpm, seconds, flavour="native", **values):
    point = {"drive_torque": torque, "ring_speed": rpm * RPM / RATIO, "heat_capacity": 1e12}
    with Fmu("HypoidDrive", {**point, "wear_intensity": 0, **values}, flavour) as fmu:
        fmu.step(seconds)
        return fmu.outputs(), " ".join(fmu.warnings)


@pytest.mark.parametrize("flavour", ["native", "python"])
def test_a_short_peak_is_held_to_the_static_limit(flavour):
    for torque, is_past in ((1280, False), (-1280, False), (1440, True), (-1440, True)):
        out, warnings = logged(torque, 20, 1.0, flavour, boundary_friction=0.02)
        assert out["used_strength"] == pytest.approx(out["contact_stress"] * TO_STEEL / (1.6 * 1500e6))
        assert (out["used_strength"] > 1, "static limit" in warnings) == (is_past, is_past)


@pytest.mark.parametrize(("oil", "centistokes"), [(1, 185), (2, 103)])
def test_lasting_load_is_held_to_the_standards_line_with_its_lubricant_factor(oil, centistokes):
    allowable = 1500e6 * (0.91 + 0.36 / (1.2 + 134 / centistokes) ** 2) / TO_STEEL
    light, _ = logged(480, 6000 / 20, 100.0, oil=oil)
    assert light["contact_stress"] < allowable
    assert light["used_fatigue_life"] == 0
    heavy, warnings = logged(1000, 6000, 100.0, oil=oil)
    slope = math.log(5e7 / 1e5) / math.log(1.6)
    borne = 1e4 / heavy["used_fatigue_life"]
    assert heavy["contact_stress"] == pytest.approx(allowable * (5e7 / borne) ** (1 / slope), rel=0.01)
    assert warnings == ""
    assert "would pit" in logged(1000, 6000, 1.1 * borne / 100, oil=oil)[1]


def test_the_papers_modulus_moves_the_stress_but_not_what_the_steel_bears():
    paper, steel = (run(1000, 1000, dynamic_modulus=modulus) for modulus in (164.5e9, 206e9))
    assert steel["contact_stress"] == pytest.approx(paper["contact_stress"] * TO_STEEL)
    for name in ("used_strength", "used_fatigue_life"):
        assert 0 < paper[name] == pytest.approx(steel[name]), name


@pytest.mark.parametrize("size", [2.0, 2.14, 2.3])
def test_sized_drag_gives_a_trucks_gears_a_tractors_no_load_loss_within_a_factor_of_two(size):
    """The curve of 40 CFR 1037.528(h)(5)."""
    gears = {"face_width": 0.033 * size, "pinion_diameter": 0.077 * size, "cone_distance": 0.115 * size}
    for turns in (1.85, 5.0, 9.1):
        ours = run(0, 60 * turns * 3.731, 82, ratio=3.731, sized_drag=True, **gears)["power_loss"]
        assert 0.5 < ours / (-206.841 + 239.8279 * turns + 21.27505 * turns**2) < 2


def test_drag_follows_the_size_only_with_its_switch():
    usual = run(0, 2000)["power_loss"]
    assert run(0, 2000, sized_drag=True)["power_loss"] == usual
    assert run(0, 2000, pinion_diameter=0.15, cone_distance=0.23)["power_loss"] == usual


def test_contact_stress_is_the_standards_formula():
    torque, speed, u, b = 800e3, 100.0, 3.5, 35.0  # N·mm and mm
    diameter = 89.7 * (1 - b / (2 * 153.2))
    z_e, z_h = math.sqrt(164_500 / (2 * math.pi * 0.91)), math.sqrt(4 / math.sin(math.radians(40)))
    load = 2 * torque * math.cos(math.radians(17)) * (u + 1) / (b * diameter**2 * u)
    w = 0.04 * 5.3 * (speed * diameter / 2000) * math.sqrt(diameter * (u + 1) / u)
    k_hv = 1 + w * b / (2 * torque / diameter * 1.1)
    expected = z_e * z_h * math.sqrt(load * (4 - 1.7) / 3) * math.sqrt(1.1 * k_hv * 1.2 * 1.1)
    assert run(800, speed / RPM, **BUS)["contact_stress"] == pytest.approx(expected * 1e6, rel=1e-6)


def test_in_a_spin_up_the_stress_follows_the_torque_through_the_mesh():
    inertia = {"drive_inertia": 1.995, "pinion_inertia": 0.005}
    spinning = run(900, 1000, ring_acceleration=400 / RATIO, **inertia)
    assert spinning["contact_stress"] == pytest.approx(run(900 - 2 * 400, 1000)["contact_stress"])
    assert spinning["contact_stress"] < 0.4 * run(900, 1000, **inertia)["contact_stress"]


def test_in_coast_the_teeth_also_bear_the_friction_torque():
    constant = {"loss_model": 2, "constant_efficiency": 0.8}
    coasting, driving = run(-400, 1000, **constant), run(400 / 0.8, 1000, **constant)
    assert coasting["contact_stress"] == pytest.approx(driving["contact_stress"])


def test_worn_gears_start_with_their_backlash_and_bear_more_stress():
    new, worn = run(500, 0), run(500, 0, initial_wear=1e-3)
    assert (worn["used_life"], worn["backlash"]) == pytest.approx((1.0, 1.1e-3))
    assert worn["contact_stress"] / new["contact_stress"] == pytest.approx(math.sqrt(3 / (4 - 1.7)))


def test_no_contact_ratio_takes_the_stress_away():
    assert (
        run(500, 0, contact_ratio=4)["contact_stress"] >= run(500, 0, contact_ratio=1)["contact_stress"] / 2
    )


@pytest.mark.parametrize("flavour", ["native", "python"])
def test_heat_made_is_heat_stored_plus_heat_shed(flavour):
    with Fmu("HypoidDrive", {"initial_oil_temperature": 243.15}, flavour) as fmu:
        for i in range(40):
            fmu.set({"drive_torque": 500 * math.sin(i), "ring_speed": 80 * math.cos(0.7 * i)})
            fmu.set({"ambient_temperature": 250 + i})
            fmu.step(0.01 + 20 * (i % 3))
        assert fmu["loss_energy"] == pytest.approx(fmu["heat_stored"] + fmu["heat_shed"], rel=1e-10)
        assert fmu["loss_energy"] == pytest.approx(fmu["drive_work"] - fmu["ring_work"], rel=1e-10)
        assert fmu["heat_stored"] == pytest.approx(16_000 * (fmu["oil_temperature"] - 243.15), rel=1e-10)


def test_at_a_constant_loss_the_oil_warms_exponentially():
    out = run(300, 100 * RATIO / RPM, 20, 600.0, loss_model=2, constant_efficiency=0.98)
    loss, cooling = 0.02 * 300 * 100 * RATIO, 8 + 22
    assert out["power_loss"] == pytest.approx(loss)
    rise = loss / cooling * -math.expm1(-600 * cooling / 16_000)
    assert out["oil_temperature"] - 293.15 == pytest.approx(rise, rel=1e-3)


def test_a_cold_start_follows_an_independent_integration_of_its_loss():
    def warming(_, celsius):
        return [(run(100, 100 * RATIO / RPM, celsius[0])["power_loss"] - 30 * (celsius[0] - 20)) / 16_000]

    expected = solve_ivp(warming, (0, 300), [-30.0], rtol=1e-5).y[0, -1]
    assert run(100, 100 * RATIO / RPM, -30, 300.0)["oil_temperature"] - 273.15 == pytest.approx(
        expected, abs=0.3
    )


def test_an_hour_in_one_step_ends_within_1_per_cent_of_an_hour_in_10_ms_steps():
    once = run(250, 2000, -30, 3600.0)
    values = {"drive_torque": 250, "ring_speed": 2000 * RPM / RATIO, "initial_oil_temperature": 243.15}
    with Fmu("HypoidDrive", values) as fmu:
        for i in range(360_000):
            fmu.slave.doStep(i * 0.01, 0.01)
        assert once["oil_temperature"] - 243.15 == pytest.approx(fmu["oil_temperature"] - 243.15, rel=0.01)
        assert once["used_life"] == pytest.approx(fmu["used_life"], rel=0.01)


def test_both_flavours_give_the_same_outputs():
    native, python = (run(-300, 2500, -20, 60.0, flavour, oil=2) for flavour in ("native", "python"))
    assert python == pytest.approx(native, rel=1e-9)


@pytest.mark.parametrize(
    ("values", "named"),
    [
        ({"loss_model": 3}, "loss_map"),
        ({"additive_fraction": 0.7}, "additive_fraction"),
        ({"initial_oil_temperature": 80}, "initial_oil_temperature"),
        ({"face_width": 0.2}, "cone_distance"),
        ({"ring_spiral_angle": 1.0}, "ring_spiral_angle"),
        ({"pinion_spiral_angle": 1.5}, "lock in coast"),
        ({"custom_oil.viscosity_100": 2e-4}, "viscosity_100"),
    ],
)
def test_a_design_that_makes_no_sense_is_refused_by_name(values, named):
    with pytest.raises(FmuError, match=named):
        run(100, 1000, **values)


@pytest.mark.parametrize("celsius", [-30, 80])
def test_short_steps_lose_what_the_oil_at_their_own_temperature_gives(celsius):
    values = {
        "drive_torque": 200,
        "ring_speed": 1500 * RPM / RATIO,
        "initial_oil_temperature": celsius + 273.15,
    }
    with Fmu("HypoidDrive", {**values, "wear_intensity": 0}) as fmu:
        for _ in range(12):
            afresh = run(200, 1500, fmu["oil_temperature"] - 273.15)
            fmu.step(0.008 if celsius > 0 else 0.002)
            assert fmu["power_loss"] == pytest.approx(afresh["power_loss"], rel=1e-5)


@pytest.mark.parametrize(
    "change", [{"oil": 2}, {"additive_fraction": 0.007}, {"bearing_torque": 1.0}, {"wall_slip": 0.3}]
)
def test_a_parameter_that_changes_in_a_run_acts_at_once_on_oil_at_a_steady_temperature(change):
    values = {"drive_torque": 200, "ring_speed": 1500 * RPM / RATIO, "initial_oil_temperature": 353.15}
    with Fmu("HypoidDrive", {**values, "heat_capacity": 1e15}) as fmu:
        fmu.step(1e-3)
        fmu.set(change)
        fmu.step(1e-3)
        assert fmu["power_loss"] == pytest.approx(run(200, 1500, **change)["power_loss"], rel=1e-9)
