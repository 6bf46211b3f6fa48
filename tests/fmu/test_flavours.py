"""What holds of every model, in both flavours."""

import pytest
from support import Fmu


@pytest.mark.parametrize("seed", range(6))
def test_flavours_agree_on_random_parameters_and_inputs(name, seed, experiment):
    native, python = (experiment(name, seed).run(flavour) for flavour in ("native", "python"))
    assert any(row != native[0] for row in native)
    for ours, theirs in zip(native, python, strict=True):
        assert ours == pytest.approx(theirs, rel=1e-9, abs=1e-9)


def test_reset_gives_the_same_run_again(name, flavour, experiment):
    other, case = experiment(name, 1), experiment(name)
    with Fmu(name, other.start, flavour) as fmu:
        other.follow(fmu, other.steps[:10])
        fmu.call("reset")
        fmu.initialise(case.start)
        assert [fmu.outputs(), *case.follow(fmu, case.steps)] == case.run(flavour)


def test_instances_side_by_side_do_not_disturb_each_other(name, flavour, experiment):
    one, two = experiment(name, 0), experiment(name, 1)
    with Fmu(name, one.start, flavour) as first, Fmu(name, two.start, flavour) as second:
        for step, other_step in zip(one.steps, two.steps, strict=True):
            one.follow(first, [step])
            two.follow(second, [other_step])
        assert [first.outputs(), second.outputs()] == [one.run(flavour)[-1], two.run(flavour)[-1]]


def test_restored_state_continues_bit_for_bit_even_in_another_instance(name, flavour, experiment):
    case = experiment(name)
    with Fmu(name, case.start, flavour) as fmu, Fmu(name, flavour=flavour) as other:
        case.follow(fmu, case.steps[:31])
        state, time = fmu.call("getFMUstate"), fmu.time
        expected = case.follow(fmu, case.steps[31:])
        copy = other.call("deSerializeFMUstate", fmu.call("serializeFMUstate", state))
        for instance, saved in ((fmu, state), (fmu, state), (other, copy)):
            instance.call("setFMUstate", saved)
            instance.time = time
            assert case.follow(instance, case.steps[31:]) == expected
        fmu.call("freeFMUstate", state)
        other.call("freeFMUstate", copy)
