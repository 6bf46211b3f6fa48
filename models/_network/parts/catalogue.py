"""Every part that a driveline file can name."""

from . import (
    automatic_locker,
    clutch,
    differential,
    dog,
    drive,
    final_drive,
    freewheel,
    gear,
    inertia,
    shaft,
    viscous,
    wheel,
)

_ALL = (
    drive.DRIVE,
    wheel.WHEEL,
    inertia.INERTIA,
    gear.GEAR,
    final_drive.FINAL_DRIVE,
    differential.DIFFERENTIAL,
    automatic_locker.AUTOMATIC_LOCKER,
    shaft.SHAFT,
    clutch.CLUTCH,
    viscous.VISCOUS,
    dog.DOG,
    freewheel.FREEWHEEL,
)
PARTS = {kind.key: kind for kind in _ALL}
