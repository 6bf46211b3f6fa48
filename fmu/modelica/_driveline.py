"""A driveline file as a Modelica model of connected parts: the standard library's where it has them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from ...models._network.bodies import Bodies
from ...models._network.elements import Gear, Inertia, Ratios, between
from ...models._network.layout import Placed, network_of
from ...models.contract import AnyModel
from ...models.variables import variables_of, with_values
from .._diagram import arranged
from ._environment import rendered
from ._laws import SIDES, design_of
from ._modifiers import modifier_texts, nested
from ._wiring import Pin, Point, joints_of, lines, point_of
from .parameters import Classes, Parameters
from .syntax import class_name, identifier, number

_LEAST_INERTIA = 1e-4
"""In kg·m², for a shaft that has none: a slipping friction's torque would not tell its speed."""
_ROTATIONAL = "Rotational.Components."
_IN_LINE = {"flange_a": (-10, 0), "flange_b": (10, 0)}
_THREE_WAY = {"drive": (-10, 0), "left": (0, -10), "right": (0, 10)}
_FLANGES = {
    "final_drive": {"pinion": (-10, 0), "ring": (10, 0)},
    "differential": _THREE_WAY,
    "automatic_locker": _THREE_WAY,
}
_SIGNALS = {"capacity": (0, 11), "engage": (0, 11), "clutch_torque": (11, 4), "vectoring_torque": (11, -4)}
_OPTIONAL = ("clutch_torque", "vectoring_torque")


@dataclass
class Instance:
    kind: str
    name: str
    at: Point
    modifiers: str = ""
    description: str = ""
    rotation: int = 0


@dataclass
class Writer:
    """`values` are those that the user gave."""

    model: AnyModel
    values: Mapping[str, float]
    components: list[Instance] = field(default_factory=list)
    drives: list[Instance] = field(default_factory=list)
    wheels: list[Instance] = field(default_factory=list)
    signals: list[Instance] = field(default_factory=list)
    lines: list[tuple[str, str, str, str]] = field(default_factory=list)
    """Two connectors, the points between them, and the type of a signal's."""
    springs: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        model = self.model
        self._network = network = network_of(tuple(Placed(*each) for each in model.structure))
        self._places, self._taken = arranged(model.structure), set(network.members)
        self._joints = joints_of(self._places.shafts)
        declared = {record: variables_of(record) for record in (model.parameters, model.inputs)}
        self._all = {v.name: v.spec.default for each in declared.values() for v in each} | dict(self.values)
        parameters, inputs = (
            with_values(record, {v.name: self._all[v.name] for v in each})
            for record, each in declared.items()
        )
        self._at_start = model.start(model.derive(parameters), inputs, 0.0)[1]
        parts = network.derive({name: getattr(parameters, name) for name in network.members})
        self._elements = [each for laws in network.laws_at_rest(parts).values() for each in laws]
        self._pins: dict[str, list[Pin]] = defaultdict(list)
        self._slips: list[tuple[str, Ratios]] = []
        for name in sorted(network.members, key=lambda name: self._places.parts[name][0]):
            self._add(name)
        self._add_least_inertias()
        for shaft, pins in self._pins.items():
            self._join(pins, self._joints[shaft])

    def _new_name(self, wanted: str) -> str:
        while wanted in self._taken:
            wanted += "_"
        self._taken.add(wanted)
        return identifier(wanted)

    def _join(self, pins: list[Pin], joint: Point, signal: str = "") -> None:
        self.lines += [(*each, signal) for each in lines(pins, joint)]

    def _own(self, name: str, values: Mapping[str, float]) -> dict[str, float]:
        keys = {key.removeprefix(f"{name}."): x for key, x in values.items() if key.startswith(f"{name}.")}
        return {SIDES.get(key, key): value for key, value in keys.items()}

    def _add(self, name: str) -> None:
        member, (x, y) = self._network.members[name], point_of(self._places.parts[name])
        kind, shafts, own = member.kind.key, member.shafts, self._own(name, self._all)
        for key in {"drive": ["torque"], "wheel": ["speed", "host_inertia"]}.get(kind, []):
            if own[key]:
                self.notes.append(f"{name}.{key} is left out: in Modelica it comes from what you connect")
        if kind == "drive":
            self.drives.append(Instance("Rotational.Interfaces.Flange_a", identifier(name), (x, y)))
            self._pins[shafts[0]].append(Pin(identifier(name), (x, y)))
            if own["inertia"]:
                self._add_inertia(f"{name}_inertia", shafts[0], own["inertia"], "What turns with the drive")
            return
        title = self._new_name(f"{name}_shaft") if kind == "wheel" else identifier(name)
        class_path, modifiers = self._standard(name, kind, own) or self._ours(name, kind, (x, y))
        self.components.append(Instance(class_path, title, (x, y), nested(modifiers)))
        pins = [Pin(f"{title}.{flange}", (x, y), at) for flange, at in _FLANGES.get(kind, _IN_LINE).items()]
        for shaft, pin in zip(shafts, pins, strict=False):
            self._pins[shaft].append(pin)
        if kind == "wheel":
            self.wheels.append(Instance("Rotational.Interfaces.Flange_b", identifier(name), (x + 40, y)))
            self._join([pins[1], Pin(identifier(name), (x + 40, y))], (x + 30, y))
        elif len(shafts) == 1 and member.kind.may_name_one:
            housing = Instance(f"{_ROTATIONAL}Fixed", self._new_name(f"{name}_housing"), (x + 22, y - 12))
            self.components.append(housing)
            self._join([pins[1], Pin(f"{housing.name}.flange", housing.at)], (x + 22, y))
        if kind in ("wheel", "shaft"):
            self.springs.append(title)
        self._slips += _slips(kind, title, shafts)

    def _standard(self, name: str, kind: str, own: Mapping[str, float]) -> tuple[str, dict[str, str]] | None:
        if kind == "inertia":
            return f"{_ROTATIONAL}Inertia", {"J": number(own["inertia"])}
        if kind == "gear":
            return f"{_ROTATIONAL}IdealGear", {"ratio": number(own["ratio"])}
        if kind not in ("wheel", "shaft"):
            return None
        spring = {"c": number(own["stiffness"]), "d": number(own["damping"])}
        lash = getattr(self._at_start, name).total_lash if kind == "wheel" else own["lash"]
        if own.get("lash_from_wear"):
            self.notes.append(
                f"{name}.lash_from_wear takes the backlash at the start: in Modelica it stays so"
            )
        if lash and own["stiffness"]:
            return f"{_ROTATIONAL}ElastoBacklash", spring | {"b": number(lash)}
        if lash:
            self.notes.append(f"{name}.lash is left out: in Modelica it needs a stiffness")
        return f"{_ROTATIONAL}SpringDamper", spring

    def _ours(self, name: str, kind: str, at: Point) -> tuple[str, dict[str, str]]:
        design, own, given = design_of(kind), self._own(name, self._all), self._own(name, self.values)
        defaults = {each.name: each.spec.default for each in variables_of(design)}
        changed = {key: own[key] for key, default in defaults.items() if key in given or own[key] != default}
        modifiers = modifier_texts(Parameters(design, Classes()), changed, defaults)[0]
        for signal, offset in _SIGNALS.items():
            if signal in (given if signal in _OPTIONAL else own):
                modifiers |= {f"use_{signal}": "true"} if signal in _OPTIONAL else {}
                self._add_signal(name, signal, Pin(f"{identifier(name)}.{signal}", at, offset), own[signal])
        return f"AxleFmu.Parts.{class_name(kind)}", modifiers | self._heat(name, kind) | {
            "steadyStart": "steadyStart"
        }

    def _heat(self, name: str, kind: str) -> dict[str, str]:
        """A differential behind a final drive lies in its oil. All else is cooled by the air."""
        housings, members = self._network.housings, self._network.members
        if kind == "differential" and name in housings:
            return {"oil_temperature": f"{identifier(housings[name])}.oil_temperature"}
        if kind == "differential":
            return {"T": "ambient_temperature"}
        air = {"ambient_temperature": "ambient_temperature"} if kind in ("final_drive", "clutch") else {}
        inside = [
            identifier(n)
            for n, of in housings.items()
            if of == name and members[n].kind.key == "differential"
        ]
        heat = " + ".join(f"{each}.plate_cooling*{each}.plate_excess" for each in inside)
        return air | ({"added_heat": heat} if inside else {})

    def _add_signal(self, name: str, signal: str, pin: Pin, value: float) -> None:
        (x, y), (right, up) = pin.centre, pin.offset
        kind, unit = ("Boolean", "") if signal == "engage" else ("Real", 'unit="N.m"')
        at = (x + 34, y + 3 * up) if right else (x + 22, y + 20)
        title = self._new_name(f"{name}_{signal}")
        self.signals.append(
            Instance(f"Modelica.Blocks.Interfaces.{kind}Input", title, at, unit, rotation=180)
        )
        self._join([Pin(title, at), pin], (x + 20 * bool(right), at[1]), kind)
        if value:
            self.notes.append(f"{name}.{signal} is left out: in Modelica it comes from the connector {title}")

    def _add_inertia(self, name: str, shaft: str, inertia: float, description: str) -> None:
        x, y = self._joints[shaft]
        title, at = self._new_name(name), (x, y - 24)
        self.components.append(
            Instance(f"{_ROTATIONAL}Inertia", title, at, f"J={number(inertia)}", description, 270)
        )
        self._pins[shaft].append(Pin(f"{title}.flange_a", at, (0, 10)))

    def _add_least_inertias(self) -> None:
        roots = Bodies(self._network.shafts, self._elements).roots
        heavy = {roots[each.shaft] for each in self._elements if isinstance(each, Inertia) and each.inertia}
        members = self._network.members
        heavy |= {roots[each.shafts[0]] for name, each in members.items() if self._all.get(f"{name}.inertia")}
        for name, member in members.items():
            for shaft in member.shafts:
                if roots[shaft] not in heavy:
                    heavy.add(roots[shaft])
                    self._add_inertia(f"{name}_mass", shaft, _LEAST_INERTIA, "The file gives this shaft none")

    @property
    def steady_speeds(self) -> Iterator[str]:
        """One for each freedom that the gears leave, and that no inertia on a drive's flange steadies."""
        shafts, members = self._network.shafts, self._network.members
        tied = [each.ratios for each in self._elements if isinstance(each, Gear)]
        tied += [{each.shafts[0]: 1.0} for each in members.values() if each.kind.key == "drive"]

        def rank(rows: list[Ratios]) -> int:
            return int(np.linalg.matrix_rank([[row.get(s, 0.0) for s in shafts] for row in [{}, *rows]]))

        for speed, ratios in self._slips:
            if rank([*tied, ratios]) > rank(tied):
                tied.append(ratios)
                yield speed

    def text(self, name: str, description: str) -> str:
        everything = [each.at for each in (*self.components, *self.drives, *self.wheels, *self.signals)]
        xs, ys = zip(*everything, strict=True)
        extent = f"{{{min(xs) - 20:g},{min(ys) - 20:g}}},{{{max(xs) + 20:g},{max(ys) + 30:g}}}"
        air = self._all["ambient_temperature"]
        return rendered("driveline", name=name, description=description, writer=self, extent=extent, air=air)


def _slips(kind: str, title: str, shafts: tuple[str, ...]) -> list[tuple[str, Ratios]]:
    """The part's relative speeds, by their names in Modelica."""
    if kind == "differential":
        return [(f"{title}.slip", between(shafts[1:]))]
    if kind == "automatic_locker":
        return [(f"{title}.lag[{i}]", between((shafts[0], shafts[i]))) for i in (1, 2)]
    if kind in ("inertia", "gear", "final_drive"):
        return []
    return [(f"{title}.{'w_rel' if kind in ('wheel', 'shaft') else 'slip_speed'}", between(shafts))]
