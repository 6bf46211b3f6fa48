"""The state to linearise about: a driveline file at rest, or a scenario's run at one time."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from ...files.errors import InputError
from ...fmu._saved_state import saved_numbers
from ...fmu.flavours import Flavour
from ...fmu.trees import with_numbers
from ...models.contract import AnyModel
from ...models.hypoid.parameters import CONSTANT
from ..judging._logged import logged_warnings
from ..judging.guard import softened
from ..loading.schema import Header
from ..loading.system import System
from ..running.simulation import simulate
from .plant import Member, Plant

_AS_IF_TURNING: dict[str, dict[str, float]] = {
    "final_drive": {"loss_model": CONSTANT, "constant_efficiency": 1.0, "seal_torque": 0.0},
    "wheel": {"lash": 0.0, "lash_from_wear": False},
    "shaft": {"lash": 0.0},
}
"""At rest a seal would hold its pinion, and a gap would part its shaft. Neither does so under way."""
_LIGHT_LOAD = 1e-3
"""In N·m, on a drive that has no torque. It loads the differentials that need torque to stick."""
_WINDING_STEP, _WINDING_STEPS = 1.0, 8
"""Implicit steps this long, in seconds, go straight to where the shafts balance the load."""


def at_rest(model: AnyModel, given: Mapping[str, float]) -> Plant:
    values = dict(given)
    for name, kind, _ in model.structure:
        values |= {f"{name}.{key}": value for key, value in _AS_IF_TURNING.get(kind, {}).items()}
        if kind == "drive":
            values[f"{name}.torque"] = values.get(f"{name}.torque") or _LIGHT_LOAD
    meshes = frozenset(name for name, kind, _ in model.structure if kind == "final_drive")
    plant = Plant({"": Member.started(model, values)}, {}, frictionless=meshes)
    for _ in range(_WINDING_STEPS):
        plant = plant.stepped(_WINDING_STEP)
    return plant.slowed(_WINDING_STEP)


def under_way(
    header: Header, system: System, time: float, flavour: Flavour, progress: Callable[[float], None] | None
) -> tuple[Plant, list[str]]:
    """The models that have shafts, and the run's warnings. The driver and the controllers are held."""
    for work in (work for shaft in system.shafts for work in (shaft.giving_work, shaft.taking_work)):
        if (component := system.components[work.partition(".")[0]]).foreign:
            raise InputError(
                f"{component.name} is on a shaft, and the equations of {component.model} cannot be read: "
                "put one of axlefmu's models in its place"
            )
    timing = max(time, header.step), header.step, header.output_interval
    trace = simulate(system, *timing, flavour, progress, time_limit=header.time_limit, save_states=True)
    if trace.failure:
        raise InputError(trace.failure)
    if rang := softened(system, trace):
        raise InputError(f"a port of {rang[0]} rang, so its shaft was softened: take a shorter step")
    members = {
        f"{name}.": _restored(component.definition, flavour, trace.end_states[name])
        for name, component in system.components.items()
        if component.ports
    }
    if not members:
        raise InputError("no component has a shaft")
    feeds: dict[str, str] = {}
    commands: dict[str, list[str]] = {}
    for each in system.connections:
        if not each.at_start_only and f"{each.target.component}." in members:
            if f"{each.source.component}." in members:
                feeds[str(each.target)] = str(each.source)
            else:
                commands.setdefault(str(each.source), []).append(str(each.target))
    plant = Plant(members, feeds, time, commands=commands).nudged().slowed(header.step)
    return plant, [*system.warnings, *logged_warnings(system, trace)]


def _restored(model: AnyModel, flavour: Flavour, saved: bytes) -> Member:
    values, state = saved_numbers(model, flavour, saved)
    fresh = Member.started(model, values)
    outputs = {name: values[name] for name in fresh.outputs}
    return replace(fresh, state=with_numbers(fresh.state, state), outputs=outputs)
