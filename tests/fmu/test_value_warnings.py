"""What a model declares of its values reaches every host, from both flavours."""

from dataclasses import dataclass, replace

import pytest
from support import Fmu

from axlefmu._settings.oversights import switched
from axlefmu.models._acting import MARK, acts_if, switched_in
from axlefmu.models.catalogue import MODELS
from axlefmu.models.declare import Axis, boolean, choice, part, real, table
from axlefmu.models.differentials.kinds import KINDS

TORSEN = [kind.key for kind in KINDS].index("torsen") + 1


@pytest.fixture(params=["native", "python"])
def flavour(request):
    return request.param


@pytest.mark.parametrize(
    ("model", "values", "warning"),
    [
        ("Axle", {}, None),
        ("Axle", {"torsen.helix_angle": 0.6}, "torsen changes nothing until differential is torsen"),
        ("Axle", {"torsen.helix_angle": 0.6, "differential": TORSEN}, None),
        ("Axle", {"hypoid.constant_efficiency": 0.9}, "until hypoid.loss_model is constant"),
        ("Axle", {"ambient_temperature": 253.15}, 'initial_oil_temperature, to "-20 degC" if'),
        ("Axle", {"ambient_temperature": 253.15, "hypoid.initial_oil_temperature": 300}, None),
        ("Axle", {"hypoid.loss_model": 2, "hypoid.seal_torque": 1}, "until hypoid.loss_model is physical"),
        ("Axle", {"hypoid.loss_model": 2, "hypoid.oil": 2}, "changes the wear, but no loss"),
        ("Axle", {"hypoid.loss_model": 2, "ambient_temperature": 253.15}, "changes no loss"),
        ("Axle", {"vectoring_capacity": 900}, None),  # the host may yet ask for vectoring
        ("Axle", {"lash": 0.02, "hypoid.initial_wear": 1e-4}, "adds no lash until lash_from_wear"),
        ("HypoidDrive", {"initial_oil_temperature": 430}, "passes 150 °C"),
        ("Powertrain", {"output_speed": 300}, "past its rev_limit"),
    ],
)
def test_a_host_is_warned_once(model, values, warning, flavour):
    with Fmu(model, values, flavour) as fmu:
        for _ in range(3):
            fmu.step(1e-3)
        assert [warning in each for each in fmu.warnings] == [True] if warning else not fmu.warnings


def test_a_parameter_that_is_changed_later_is_judged_then(flavour):
    with Fmu("Axle", flavour=flavour) as fmu:
        fmu.step(1e-3)
        fmu.set({"quaife.preload_torque": 30})
        fmu.step(1e-3)
        assert fmu.warnings == [f"{MARK}quaife changes nothing until differential is quaife"]


@pytest.mark.parametrize("name", MODELS)
def test_each_switch_exists_and_can_be_turned_on_and_off(name):
    for each in switched_in(MODELS[name]):
        held = [switch.name for switch in each.switches]
        tried = [*range(12), each.switches[0].variable.spec.default]
        assert {bool(each.acts(lambda _, x=x: x, held)) for x in tried} == {True, False}


@dataclass
class Inner:
    gain: float = acts_if(acts_if(real(1, "1", ""), mode=("b", "c"), forced=True), mass=True)
    ratio: float = acts_if(real(1, "1", ""), curve=False)


@dataclass
class Outer:
    mode: int = choice(1, "abc", "")
    forced: bool = boolean(False, "")
    mass: float = real(0, "kg", "")
    curve: object = table(Axis("x", "1", "", 2), values=Axis("y", "1", "", 2))
    inner: Inner = part(Inner)


@pytest.mark.parametrize(
    ("values", "needed"),
    [
        ({"inner.gain": 2}, ["p.mode is b or c or p.forced is true", "p.mass is not 0"]),
        ({"inner.gain": 2, "mode": 3}, ["p.mass is not 0"]),
        ({"inner.gain": 2, "forced": True, "mass": 5}, []),
        ({"inner.ratio": 2, "curve.x_count": 2}, ["p.curve is empty"]),
        ({"inner.ratio": 2}, []),
    ],
)
def test_any_switch_of_a_mark_will_do_and_every_mark_must_hold(values, needed):
    found = switched(replace(MODELS["Torsen"], parameters=Outer), values, "p.")
    assert [text.partition(" until ")[2] for text, acts in found if not acts] == needed
