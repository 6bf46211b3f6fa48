"""Seeded drivelines of one to three axles, the same on their left and right, with redundant locks."""

import numpy as np
from stepping import driveline, wandering

from axlefmu.models.differentials.kinds import KINDS

SIDES = ("left", "right")


class RandomDriveline:
    def __init__(self, seed, steps):
        self.rng, self.steps = np.random.default_rng(seed), steps
        self.parts, self.values, self.inputs = {}, {}, {}
        self.speed = self.rng.choice([0.0, 0.0, 0.5, 20.0, -5.0])
        self.add("engine", "drive", "crank")
        self.inputs["engine.torque"] = wandering(self.rng, steps, 0, 10 ** self.rng.uniform(0, 2.7))
        self.inputs["engine.inertia"] = 10 ** self.rng.uniform(-2, 1)
        shaft = "crank"
        if self.chance(0.3):
            self.coupling("starting", shaft, shaft := "input")
        if self.chance(0.3):
            for name, ratio in (("high", 1.0), ("low", 2.6)):
                self.add(f"{name}_gear", "gear", shaft, name, ratio=ratio)
                self.coupling(f"{name}_range", name, "ranged", ("dog", "clutch"))
            shaft = "ranged"
        self.branch(shaft, "x", 1 + seed % 3)
        self.model = driveline(**self.parts)

    def chance(self, share):
        return self.rng.random() < share

    def add(self, name, kind, *shafts, **values):
        self.parts[name] = " ".join((kind, *shafts))
        self.values |= {f"{name}.{key}": float(value) for key, value in values.items()}

    def pressed(self, most):
        return np.maximum(wandering(self.rng, self.steps, 0, most), 0.0)

    def lash(self):
        return self.rng.choice([0, 0, 0.005, 0.03])

    def coupling(self, name, first, second, kinds=("dog", "clutch", "viscous", "freewheel")):
        kind = str(self.rng.choice(kinds))
        self.add(
            name,
            kind,
            first,
            second,
            **({"damping": 10 ** self.rng.uniform(0, 3)} if kind == "viscous" else {}),
        )
        if kind == "dog":
            self.inputs[f"{name}.engage"] = wandering(self.rng, self.steps, 0.5, 1) > 0
        if kind == "clutch":
            self.inputs[f"{name}.capacity"] = self.pressed(10 ** self.rng.uniform(1, 4))

    def differential(self, name, *shafts, share=0.5):
        rng, number = self.rng, self.rng.integers(len(KINDS))
        side, case = 10 ** rng.uniform(-3, 0, 2)
        values = {"share": share, "first_inertia": side, "second_inertia": side, "case_inertia": case}
        if KINDS[number].key not in ("open", "locked"):
            values[f"{KINDS[number].key}.preload_torque"] = rng.choice([0, 60])
            values[f"{KINDS[number].key}.breakaway_ratio"] = rng.choice([1, 1.25])
        self.add(name, "differential", *shafts, differential=number + 1, **values)
        for i in range(rng.integers(3)):
            self.coupling(f"{name}_lock{i}", *shafts[1:], ("dog", "clutch", "viscous"))

    def branch(self, shaft, name, axles):
        if self.chance(0.5):
            stiffness, damping = 10 ** self.rng.uniform(3, 6), 10 ** self.rng.uniform(0, 2)
            self.add(
                f"{name}_shaft", "shaft", shaft, name, stiffness=stiffness, damping=damping, lash=self.lash()
            )
            shaft = name
        if axles == 1:
            return self.axle(shaft, name)
        first, second = f"{name}1", f"{name}2"
        if self.chance(0.7):
            self.differential(f"{name}_centre", shaft, first, second, share=self.rng.uniform(0.25, 0.75))
        else:
            self.coupling(f"{name}_coupling", first := shaft, second)
        self.branch(first, f"{name}a", 1)
        return self.branch(second, f"{name}b", axles - 1)

    def axle(self, pinion, name):
        case, sides = f"{name}_case", [f"{name}_{side}_gear" for side in SIDES]
        self.add(f"{name}_hypoid", "final_drive", pinion, case, loss_model=self.rng.integers(1, 3))
        if self.chance(0.15):
            self.add(f"{name}_cross", "automatic_locker", case, *sides)
        else:
            self.differential(f"{name}_cross", case, *sides)
            if self.chance(0.2):
                self.inputs[f"{name}_cross.vectoring_torque"] = wandering(self.rng, self.steps, 0, 500)
        lash, has_brakes = self.lash(), self.chance(0.3)
        for side, shaft in zip(SIDES, sides, strict=True):
            self.add(f"{name}_{side}", "wheel", shaft, lash=lash)
            self.inputs[f"{name}_{side}.speed"] = wandering(
                self.rng, self.steps, self.speed, self.rng.choice([0, 0.1, 1])
            )
            if has_brakes:
                self.add(f"{name}_{side}_brake", "clutch", shaft)
                self.inputs[f"{name}_{side}_brake.capacity"] = self.pressed(1000)

    def mirrored_inputs(self):
        return {mirrored(k): -v if k.endswith("vectoring_torque") else v for k, v in self.inputs.items()}


def mirrored(name):
    return name.replace("left", "right") if "left" in name else name.replace("right", "left")
