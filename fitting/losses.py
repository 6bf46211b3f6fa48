"""A rig's table of an axle's losses, in any of the usual forms, as torque lost at the pinion."""

from dataclasses import dataclass

import numpy as np

from ..analysis.vectors import Array
from ..files.errors import InputError
from ..files.sheet_rules import temperature_column
from ..files.sheets import Sheet
from ..models.hypoid.oil import HOTTEST
from .columns import _note_unread, has_unit, measured, named, needed, share

_PINION_SPEEDS = ("speed", "pinion_speed", "input_speed")
_WHEEL_SPEEDS = ("wheel_speed", "output_speed", "ring_speed", "axle_speed")
_PINION_LOADS = ("torque", "pinion_torque", "input_torque", "mesh_torque", "pinion_power", "input_power")
_WHEEL_LOADS = ("wheel_torque", "output_torque", "ring_torque", "axle_torque", "wheel_power", "output_power")
_LOSSES = ("loss", "torque_loss", "loss_torque", "power_loss", "loss_power", "drag", "drag_torque")
_SIDES = ("left_torque", "right_torque")
_SHAFT_LOSSES = ("pinion_loss", "wheel_loss")


@dataclass(frozen=True)
class Losses:
    """At the pinion, turning forward, in SI. The torque is negative in coast."""

    speeds: Array
    torques: Array
    losses: Array
    temperatures: Array | None
    uses_ratio: bool
    reading: str
    """How the table was read."""


def read_losses(sheet: Sheet, ratio: float, ratio_is_given: bool, temperature_is_given: bool) -> Losses:
    speed = named(sheet, *_PINION_SPEEDS) or needed(sheet, *_PINION_SPEEDS, *_WHEEL_SPEEDS)
    by_wheel = speed in _WHEEL_SPEEDS
    turning = measured(sheet, speed, "rad/s") * (ratio if by_wheel else 1.0)
    speeds, way = np.abs(turning), np.where(turning < 0, -1.0, 1.0)
    pinion, wheel = named(sheet, *_PINION_LOADS), named(sheet, *_WHEEL_LOADS)
    sides = _SIDES if not wheel and all(name in sheet for name in _SIDES) else ()
    wheel = sides[0] if sides else wheel
    loss, efficiency = named(sheet, *_LOSSES, *_SHAFT_LOSSES), named(sheet, "efficiency")
    _refuse_bare_names(sheet, speed, pinion, wheel)

    def at_pinion(name: str, on_wheel: bool, signs: Array | float) -> Array:
        if not _is_power(sheet, name):
            return signs * measured(sheet, name, "N.m") / (ratio if on_wheel else 1.0)
        sheet.require(
            speed, speeds > 0, "a power at standstill says nothing of the torque: leave the row out"
        )
        return measured(sheet, name, "W") / speeds

    torques = at_pinion(pinion, False, way) if pinion else None
    outputs = np.sum([at_pinion(name, True, way) for name in sides or [wheel]], axis=0) if wheel else None
    output = f"the sum of {' and '.join(sides)}" if sides else wheel
    if loss:
        on_wheel = not _is_power(sheet, loss) and _is_on_wheel(sheet, loss, by_wheel, pinion, wheel)
        losses = at_pinion(loss, on_wheel, 1.0)
        sheet.require(
            loss,
            (losses > 0) | ((losses == 0) & (speeds == 0)),
            "a loss must be above 0, in coast too",
        )
        origin = f"{loss} as " + (
            "a power" if _is_power(sheet, loss) else f"a torque at the {_shaft(on_wheel)}"
        )
    elif efficiency and (load := outputs if torques is None else torques) is not None:
        shares = share(sheet, efficiency, 1.0)
        sheet.require(efficiency, shares < 1, "an efficiency must be below 100 %")
        sheet.require(efficiency, shares > 0, "an efficiency must be above 0: no loss exceeds the input")
        sheet.require(efficiency, load != 0, "an efficiency with no load says nothing of the loss")
        is_input = (load > 0) == (torques is not None)
        losses = np.abs(load) * (1.0 - shares) / np.where(is_input, 1.0, shares)
        origin = f"the loss from {efficiency}"
    elif wheel and torques is not None and outputs is not None:
        if not ratio_is_given and not (_is_power(sheet, wheel) and _is_power(sheet, str(pinion))):
            raise InputError(
                f"{sheet.path}: a loss between two torques needs the exact ratio: --set ratio=..."
            )
        losses = torques - outputs
        sheet.require(wheel, losses > 0, f"no less comes out than goes in, at a ratio of {ratio:g}")
        origin = f"the loss as {pinion} less {output}"
    else:
        raise InputError(
            f"{sheet.path}, header: no column gives the loss. Name one 'loss', in a unit of torque or power; "
            "or give 'efficiency' beside 'torque'; or both 'input_torque' and 'output_torque'. "
            "--column loss=NAME gives a column that name"
        )

    temperature = named(sheet, "temperature", "oil_temperature", "temp", "oil_temp")
    of_wheels = () if pinion and (loss or efficiency) else (wheel, *sides)
    others = _note_unread(sheet, speed, pinion, loss or efficiency, temperature, *of_wheels)
    if not (pinion or wheel):
        _refuse_unread_load(sheet, others)
    if not (temperature or temperature_is_given):
        _refuse_unread_temperature(sheet, others)
    if torques is None:
        torques = np.zeros_like(losses) if outputs is None else np.where(outputs == 0, 0.0, outputs + losses)
    if temperature:
        measured(sheet, temperature, "K")
    loads = f"{pinion or output} at the {_shaft(not pinion)}" if pinion or wheel else "no load"
    return Losses(
        speeds,
        torques,
        losses,
        temperature_column(sheet, temperature, HOTTEST) if temperature else None,
        uses_ratio=by_wheel or bool(wheel) or loss == "wheel_loss",
        reading=f"{sheet.path.name}: {speed} at the {_shaft(by_wheel)}, {loads}, and {origin}",
    )


def _shaft(on_wheel: bool) -> str:
    return "wheels" if on_wheel else "pinion"


def _is_power(sheet: Sheet, name: str) -> bool:
    """By its unit, or with none by its name."""
    for unit in ("W", "N.m") if "power" in name else ("N.m", "W"):
        try:
            sheet.column(name, unit, assumed=unit)
        except InputError:
            continue
        return unit == "W"
    return "power" in name


def _refuse_bare_names(sheet: Sheet, speed: str, pinion: str | None, wheel: str | None) -> None:
    """A bare name means the pinion's, as in a loss map. Beside a column of the wheels it may not."""
    if speed == "speed" and wheel and not pinion:
        bare, other = "speed", wheel
    elif speed in _WHEEL_SPEEDS and pinion == "torque" and not wheel and sheet.column(pinion).any():
        bare, other = "torque", speed
    else:
        return
    raise InputError(
        f"{sheet.path}, header: beside {other!r}, {bare!r} may be of either shaft: "
        f"call it 'pinion_{bare}' or 'wheel_{bare}'"
    )


def _is_on_wheel(sheet: Sheet, loss: str, by_wheel: bool, pinion: str | None, wheel: str | None) -> bool:
    if loss in _SHAFT_LOSSES:
        return loss == "wheel_loss"
    if (by_wheel and pinion and pinion != "torque") or (not by_wheel and wheel and not pinion):
        raise InputError(
            f"{sheet.path}, header: {loss!r} may be a torque at either shaft: call it 'pinion_loss' or "
            "'wheel_loss'"
        )
    return by_wheel


def _refuse_unread_load(sheet: Sheet, others: list[str]) -> None:
    """A table with no load is a spin test, but one whose load has another name must not pass for that."""
    for name in others:
        for unit in ("N.m", "W"):
            try:
                is_load = bool(measured(sheet, name, unit).any())
            except InputError:
                is_load = any(word in name.lower() for word in ("torque", "load"))
            if is_load:
                raise InputError(
                    f"{sheet.path}, header: is {name!r} the load? Then call it 'pinion_torque' or "
                    "'wheel_torque', or 'input_power' or 'output_power', as --column does. For a run with no "
                    "load, leave it out"
                )


def _refuse_unread_temperature(sheet: Sheet, others: list[str]) -> None:
    """Data at several temperatures that are taken for one would give plausible, wrong values."""
    for name in others:
        try:
            is_temperature = has_unit(sheet, name, "K")
        except InputError:
            continue
        if is_temperature or "temp" in name.lower():
            raise InputError(
                f'{sheet.path}, header: is {name!r} the oil\'s? Then give --column "temperature={name}". '
                "Otherwise give --temperature"
            )
