"""The names of a vehicle's axles and wheels, and the wheels' ports."""

from collections.abc import Iterable

from ..contract import AnyModel, Port

GROUPS = {"front": "front", "second": "front", "middle": "rear", "rear": "rear"}
"""Every axle that a vehicle can have, from the front to the back, and the group whose parameters it takes."""


def wheels_on(axles: Iterable[str]) -> tuple[str, ...]:
    return tuple(f"{axle}_{side}" for axle in axles for side in ("left", "right"))


def group_of(wheel: str) -> str:
    return GROUPS[wheel.partition("_")[0]]


def wheels_of(model: AnyModel) -> tuple[str, ...]:
    """None, unless the model is a vehicle."""
    return tuple(getattr(model.parameters, "WHEELS", ()))


def ports_of(wheels: Iterable[str]) -> tuple[Port, ...]:
    """Each wheel has one for a torque that drives it, and one for a speed that it is given."""
    ports = []
    for wheel in wheels:
        work, inertia = f"{wheel}.work", f"{wheel}.drive_inertia"
        ports += [
            Port(wheel, f"{wheel}.drive_torque", f"{wheel}.speed", work, inward=True, inertia=inertia),
            Port(wheel, f"{wheel}.load_torque", f"{wheel}.given_speed", work, inward=True),
        ]
    return tuple(ports)
