"""Magic Formula tyre files (.tir) of the kinds PAC2002, MF 5.0, 5.2, 6.1 and 6.2, as parameters of `Tyre`."""

import math
import re
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

from ..files.errors import InputError
from ..files.quantities import conversion
from ..files.text import quoted
from ..files.tyre_syntax import Properties, read_properties
from ..files.unchanged import read_once
from ..models.car.tyre import SHORTEST_RELAXATION, Tyre
from ..models.variables import variables_of
from .settings import checked_record, value_for

_FORMATS = ("PAC2002", "MF_05", "MF_5", "MF_52")
_FORMATS_THAT_NEED_A_FIT_TYPE = ("", "USER", "MF-TYRE", "MF_TYRE", "SWIFT-TYRE", "MF-SWIFT", "MF_61", "MF_62")
_FIT_TYPES = (5, 6, 21, 52)
"""MF 5.0, and MF 5.2 under its several numbers."""
_MF_6 = (61, 62)
_OF_MF_6 = re.compile(r"PKY4|INFLPRES|NOMPRES|PP[XY]\d|L\w+_STIFFNESS|PCF[XY]\d")
_MAY_BE_BLANK = re.compile(r"INFLPRES|L\w+_STIFFNESS|PCF[XY]\d|(FZ|PRES)(MIN|MAX)|VXLOW|USE_MODE|LMUV")
"""Fitting tools leave these empty where nothing was measured."""
_LIKE_A_COEFFICIENT = re.compile(r"[PR]\w{1,2}[XY]\w{0,2}|L\w{1,4}")
_WITHOUT_EFFECT = re.compile(
    r"PD[XY]3|PEY[45]|PKY[3567]|PHY3|PVY[34]|PPY5|RBX3|RBY4|RVY3|LGA[XYZ]|LK[YZ]?[CG]|LCC"  # camber
    r"|PTX4|PTY3"  # a solver's damping at low speed
    r"|P[DKH][XY]P\d|LMP"  # turn slip
    r"|PPMX1|LTR|LRES|LS|LVMX|LM[XY]|LGYR|LCZ|LIP|LMUV"  # the moments, the vertical force, and two read below
)
_NEEDED = ("UNLOADED_RADIUS", "FNOMIN", "PCX1", "PDX1", "PKX1", "PCY1", "PDY1", "PKY1", "PKY2")
"""Without any one of these there is no curve."""
_ODD_IN_SLIP_ANGLE = ("PKY1", "PHY1", "PHY2", "PEY3", "RBY3", "RHX1")
_COMBINED_SLIP = ("RBX1", "RCX1", "RBY1", "RCY1")
_MOST_KEYS, _MOST_NOTES = 2000, 20
_UNIT_NAMES = {"POUND_FORCE": "lbf", "KPOUND_FORCE": "kip", "KG_FORCE": "kgf", "KNEWTON": "kN", "MPA": "MPa"}
"""Adams' names that Pint does not share."""


@dataclass(frozen=True)
class TyreFile:
    parameters: dict[str, float]
    """A value in SI for every field of `Tyre`."""
    load_range: tuple[float, float]
    """The loads in newtons for which the fit holds; 0 to infinity if the file does not say."""
    notes: tuple[str, ...]
    """Warnings: where the simulated tyre differs from what the file asks for."""
    pressure_range: tuple[float, float] = (0.0, math.inf)
    """Likewise the inflation pressures, in pascals."""


@read_once
def read_tyre(path: Path | str) -> TyreFile:
    file = read_properties(Path(path))
    for key, entries in list(file.entries.items()):
        if _MAY_BE_BLANK.fullmatch(key) and all(entry.value == "" for entry in entries):
            del file.entries[key]
    _check_kind(file)
    if missing := [key for key in _NEEDED if key not in file]:
        raise InputError(f"{path} lacks {', '.join(missing)}, which the Magic Formula needs")
    length, force, time = (_unit(file, *pair) for pair in (("LENGTH", "m"), ("FORCE", "N"), ("TIME", "s")))
    is_mf_6 = file.number("FITTYP") in _MF_6
    values = {}
    for key in (variable.name for variable in variables_of(Tyre)):
        is_scale_factor = key.startswith("L") and "_" not in key
        values[key] = (
            file.number(key, float(is_scale_factor)) if is_mf_6 or not _OF_MF_6.fullmatch(key) else 0.0
        )
    values["UNLOADED_RADIUS"] *= length
    values["FNOMIN"] *= force
    values["VXLOW"] = values["VXLOW"] * length / time or Tyre().VXLOW
    values["measured_on_right"] = _is_right_tyre(file)
    values["PKY4"] = values["PKY4"] or 2.0
    values["LONGITUDINAL_STIFFNESS"] *= force / length
    values["LATERAL_STIFFNESS"] *= force / length
    pascals = _unit(file, "PRESSURE", "Pa") if is_mf_6 and "UNITS.PRESSURE" in file else force / length**2
    pressure_range = _range(file, "PRESMIN", "PRESMAX", pascals) if is_mf_6 else (0.0, math.inf)
    notes = _set_pressure(values, pascals, pressure_range) if is_mf_6 else _fold_pressure(file, values)
    notes += [*_adopt_iso_signs(values), *_choose_combined_slip(file, values), *_unused(file, values)]
    if _unit(file, "ANGLE", "rad") != 1:
        notes.append(
            "ANGLE is not radians, but the coefficients are read as the formula has them, per radian"
        )
    along, across = (
        (values["PTX1"], values["LONGITUDINAL_STIFFNESS"]),
        (values["PTY1"], values["LATERAL_STIFFNESS"]),
    )
    if not (any(along) and any(across)):
        keys = "LONGITUDINAL_STIFFNESS, LATERAL_STIFFNESS" if is_mf_6 else "PTX1, PTY1"
        notes.append(f"it lacks a relaxation length ({keys}), so {SHORTEST_RELAXATION} m is used")
    if is_mf_6 and not file.number("PKY4"):
        notes.append("it lacks PKY4, so the older formulas' 2 is used")
    load_range = _range(file, "FZMIN", "FZMAX", force)
    return TyreFile(
        _checked(file, values), load_range, tuple(f"{path}: {note}" for note in notes), pressure_range
    )


def _range(file: Properties, least: str, most: str, unit: float) -> tuple[float, float]:
    low, high = file.number(least) * unit, file.number(most) * unit or math.inf
    if low > high or (low == high and least == "FZMIN"):
        raise InputError(f"{file.place(most)}: {most} must be above {least}")
    return low, high


def _check_kind(file: Properties) -> None:
    name, fit_type = file.word("PROPERTY_FILE_FORMAT"), file.number("FITTYP")
    if name not in _FORMATS + _FORMATS_THAT_NEED_A_FIT_TYPE:
        key, kind = "PROPERTY_FILE_FORMAT", f"the format {quoted(name)}"
    elif fit_type and fit_type not in _FIT_TYPES + _MF_6:
        key, kind = "FITTYP", f"FITTYP {fit_type:g}"
        kind += f" (MF {fit_type / 10:.1f})" if 60 <= fit_type < 70 else ""
    elif not fit_type and name not in _FORMATS:
        key, kind = (
            "PROPERTY_FILE_FORMAT",
            "a file that names no Magic Formula in PROPERTY_FILE_FORMAT or FITTYP",
        )
    elif fit_type not in _MF_6 and file.number("PKY4", 2) not in (0, 2):  # the older formulas have 2 there
        key, kind = "PKY4", "without FITTYP 61 or 62, MF 6's coefficient PKY4"
    else:
        return
    raise InputError(
        f"{file.place(key)}: {kind} is not supported; use a file of PAC2002, or of MF 5.0, 5.2, 6.1 or 6.2"
    )


def _unit(file: Properties, quantity: str, si: str) -> float:
    """The size in SI of the file's unit."""
    key = f"UNITS.{quantity}"
    name = file.word(key)
    try:
        return conversion(_UNIT_NAMES.get(name, name.lower()), si)[0] if name else 1.0
    except InputError as error:
        raise InputError(f"{file.place(key)}: {quantity}: {error}") from None


def _is_right_tyre(file: Properties) -> bool:
    side = file.word("TYRESIDE")
    if side not in ("LEFT", "RIGHT", "UNKNOWN", "SYMMETRIC", ""):
        raise InputError(f"{file.place('TYRESIDE')}: TYRESIDE must be LEFT, RIGHT, SYMMETRIC or UNKNOWN")
    mirrored = file.number("USE_MODE") < 0
    return (side == "RIGHT") != mirrored


def _set_pressure(values: dict[str, float], pascals: float, valid: tuple[float, float]) -> list[str]:
    """MF 6's inflation terms stay parameters, so that a scenario can set another pressure."""
    values["NOMPRES"] *= pascals
    values["INFLPRES"] = pressure = values["INFLPRES"] * pascals or values["NOMPRES"]
    if pressure and not values["NOMPRES"]:
        values["INFLPRES"] = 0.0
        return ["it lacks NOMPRES, so INFLPRES has no effect"]
    if pressure and not valid[0] <= pressure <= valid[1]:
        return [f"INFLPRES = {pressure:g} Pa is outside PRESMIN to PRESMAX, so the fit is extrapolated"]
    return []


def _fold_pressure(file: Properties, values: dict[str, float]) -> list[str]:
    """PAC2002's inflation terms, at the file's pressure, fold into the other coefficients."""
    nominal = file.number("IP_NOM") * file.number("LIP", 1)
    change = (file.number("IP") or nominal) / nominal - 1 if nominal else 0.0
    for keys, linear, square in (
        (("PKX1", "PKX2"), "PPX1", "PPX2"),
        (("PDX1", "PDX2"), "PPX3", "PPX4"),
        (("PKY1",), "PPY1", ""),
        (("PKY2",), "PPY2", ""),
        (("PDY1", "PDY2"), "PPY3", "PPY4"),
    ):
        for key in keys:
            values[key] *= 1 + change * (file.number(linear) + change * file.number(square))
    if not nominal and file.number("INFLPRES") not in (0, file.number("NOMPRES")):
        return ["INFLPRES has no effect without FITTYP 61 or 62; the older formulas take IP and IP_NOM"]
    return (
        ["it lacks IP_NOM, so IP has no effect"]
        if not nominal and file.number("IP") and file.number("PPX1")
        else []
    )


def _unused(file: Properties, values: dict[str, float]) -> list[str]:
    """Names what might have been meant to change a force, and does not."""
    notes = [f"line {line} is not understood, and is not used" for line in file.strange_lines[:_MOST_NOTES]]
    absent = [key for key in values if key not in file]
    for key in [key for key in file.entries if key not in values][:_MOST_KEYS]:
        if _WITHOUT_EFFECT.fullmatch(key) or key.startswith(("Q", "UNITS.")):
            continue
        near = get_close_matches(key[:40], absent, n=1, cutoff=0.75 if len(key) < 9 else 0.9)
        if _LIKE_A_COEFFICIENT.fullmatch(key) or near:
            hint = f"; did you mean {near[0]}?" if near else ""
            notes.append(f"{key[:40]} on line {file.entries[key][0].line} is unknown, and is not used{hint}")
    if file.number("LMUV"):
        notes.append("LMUV is not used: the friction does not fall with the speed of sliding")
    return notes[:_MOST_NOTES]


def _adopt_iso_signs(values: dict[str, float]) -> list[str]:
    for key in ("PKY2", "PKY4"):
        if values[key] < 0:  # the cornering stiffness is odd in each of the three
            values["PKY1"], values[key] = -values["PKY1"], -values[key]
    if values["PKY1"] <= 0:
        return []
    for key in _ODD_IN_SLIP_ANGLE:
        values[key] = -values[key]
    return [
        "its cornering stiffness is positive, so its slip angle is taken to have the sign opposite to ISO's"
    ]


def _choose_combined_slip(file: Properties, values: dict[str, float]) -> list[str]:
    notes = []
    mode = abs(file.number("USE_MODE", 4))
    if mode % 10 < 4:
        notes.append(
            f"USE_MODE {mode:g} leaves out a force or their combination, but both are used, combined"
        )
    asked = file.word("FE_METHOD") == "YES"
    if asked or not all(values[key] for key in _COMBINED_SLIP):
        values.update({key: 0.0 for key in values if key.startswith("R")})
        if not asked:
            notes.append("it lacks combined-slip coefficients, so a friction ellipse combines the forces")
    return notes


def _checked(file: Properties, values: dict[str, float]) -> dict[str, float]:
    parameters: dict[str, float] = {}
    key = ""
    try:
        for variable in variables_of(Tyre):
            key = variable.name
            parameters[key] = value_for(variable, values[key])
        key = ""
        checked_record(Tyre, parameters)
    except InputError as error:
        # A file's numbers take no unit, so the usual hint would mislead.
        cause = str(error).partition("; did you mean")[0]
        hint = "; check LENGTH in [UNITS]" if key == "UNLOADED_RADIUS" else ""
        raise InputError(f"{file.place(key)}: {cause}{hint}") from None
    return parameters
