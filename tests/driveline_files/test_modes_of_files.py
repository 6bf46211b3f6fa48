"""The modes of a driveline at rest, against closed forms."""

from pathlib import Path

import numpy as np
import pytest
from scipy import linalg, signal

import axlefmu

TURN = 2 * np.pi


def modes_of(*parts, **settings):
    Path("parts.toml").write_text("\n".join(["format = 1", *parts]))
    return axlefmu.modes("parts.toml", settings)


def test_three_inertias_in_a_chain(folder):
    (j1, j2, j3), (k1, k2) = (0.2, 0.05, 3), (800, 20000)
    b, c = k1 / j1 + (k1 + k2) / j2 + k2 / j3, k1 * k2 * (j1 + j2 + j3) / (j1 * j2 * j3)
    squares = (b + np.array([-1, 1]) * np.sqrt(b * b - 4 * c)) / 2
    found = axlefmu.modes("chain.toml")
    assert found.frequencies == pytest.approx(np.sqrt(squares) / TURN, rel=1e-6)
    assert found.damping_ratios == pytest.approx(1e-4 * np.sqrt(squares) / 2, rel=1e-4)
    assert found.shape_names == ["first.speed", "second.speed", "third.speed"]
    for square, shape in zip(squares, found.shapes, strict=True):
        holzer = np.array([1 / (1 - square * j1 / k1), 1, 1 / (1 - square * j3 / k2)])
        assert shape / shape[1] == pytest.approx(holzer, rel=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_random_geared_chain_with_no_damping(folder, seed):
    chance = np.random.default_rng(seed)
    inertias, stiffnesses = 10 ** chance.uniform(-2, 2, 5), 10 ** chance.uniform(2, 5, 4)
    ratios, twists = chance.uniform(0.5, 4, 4) * chance.choice([-1, 1], 4), np.zeros((4, 5))
    parts = [f'j{i} = {{ part = "inertia", shafts = "s{i}", inertia = {j} }}' for i, j in enumerate(inertias)]
    for i, (k, ratio) in enumerate(zip(stiffnesses, ratios, strict=True)):
        twists[i, i : i + 2] = 1 / ratio, -1
        parts += [
            f'g{i} = {{ part = "gear", shafts = ["s{i}", "t{i}"], ratio = {ratio} }}',
            f'k{i} = {{ part = "shaft", shafts = ["t{i}", "s{i + 1}"], stiffness = {k}, damping = 0 }}',
        ]
    squares = linalg.eigvalsh(twists.T * stiffnesses @ twists, np.diag(inertias))[1:]
    found = modes_of(*parts)
    assert found.frequencies == pytest.approx(np.sqrt(squares) / TURN, rel=1e-5)
    assert found.damping_ratios == pytest.approx(0, abs=1e-5)


def test_shafts_in_series_need_no_inertia_between_them(folder):
    found = modes_of(
        'mass = { part = "inertia", shafts = "a", inertia = 2 }',
        'one = { part = "shaft", shafts = ["a", "b"], stiffness = 300, damping = 0, lash = 0.1 }',
        'two = { part = "shaft", shafts = "b", stiffness = 600, damping = 0 }',
    )
    assert found.frequencies == pytest.approx([10 / TURN], rel=1e-5)


@pytest.mark.parametrize(
    ("kind", "keys", "inertia"),
    [
        ("clutch", {}, 1),
        ("clutch", {"joint.capacity": 50}, 4),
        ("dog", {}, 1),
        ("dog", {"joint.engage": True}, 4),
    ],
)
def test_friction_adds_an_inertia_only_while_it_is_stuck(folder, kind, keys, inertia):
    found = modes_of(
        'spring = { part = "shaft", shafts = "a", stiffness = 400, damping = 0 }',
        'near = { part = "inertia", shafts = "a", inertia = 1 }',
        f'joint = {{ part = "{kind}", shafts = ["a", "b"] }}',
        'far = { part = "inertia", shafts = "b", inertia = 3 }',
        **keys,
    )
    assert found.frequencies == pytest.approx([np.sqrt(400 / inertia) / TURN], rel=1e-5)
    assert found.stuck == ["joint"] * bool(keys)


@pytest.mark.parametrize("kind", ["open", "torsen"])
def test_axle_shuffles_on_held_wheels_and_only_an_open_one_swings_across(folder, kind):
    keys = {"engine.inertia": 2, "rear.differential": kind, "rear_left.damping": 1, "rear_right.damping": 1}
    found = axlefmu.modes("axle.toml", keys)
    inertia = (2 + 0.005) * 4.1**2 + 0.05 + 2 * 0.01
    expected = [np.sqrt(2 * 8000 / inertia), np.sqrt(8000 / 0.01)][: 2 if kind == "open" else 1]
    assert found.frequencies == pytest.approx(np.array(expected) / TURN, rel=1e-5)
    assert found.stuck == ["rear"] * (kind == "torsen")

    frequencies = np.array([0.1, 3.0, 30.0])
    s = 1j * TURN * frequencies
    gain = 4.1 * (8000 + s) / (inertia * s * s + 2 * (8000 + s))
    assert found.response("engine.torque", "rear_left.torque", frequencies) == pytest.approx(gain, rel=1e-4)
    wheel = signal.StateSpace(*found.between("rear_left.speed", "rear_left.torque"))
    assert wheel.D[0, 0] == pytest.approx(-1, rel=1e-4)


@pytest.mark.parametrize(("kind", "count", "stuck"), [("open", 2, []), ("torsen", 1, ["rear"])])
def test_differential_with_no_load_is_named_if_it_was_taken_as_stuck(folder, kind, count, stuck):
    Path("idle.toml").write_text(Path("axle.toml").read_text().replace('"drive"', '"inertia"'))
    keys = {"rear.differential": kind, "rear_left.damping": 0, "rear_right.damping": 0}
    found = axlefmu.modes("idle.toml", keys)
    assert (len(found.frequencies), found.stuck) == (count, stuck)


def test_file_with_nothing_elastic_has_no_modes_and_still_draws(folder):
    found = modes_of('engine = { part = "drive", shafts = "a" }', 'mass = { part = "inertia", shafts = "a" }')
    assert "nothing swings" in str(found)
    assert found.response("engine.torque", "mass.speed", 1 / TURN) == pytest.approx(1 / 0.1j)
    assert (found.write("out") / "modes.png").exists()
