"""Magic Formula tyre files (.tir) of the kinds PAC2002, MF 5.0 and MF 5.2, as parameters of `Tyre`."""

import math
from dataclasses import dataclass
from pathlib import Path

from ..models.car.tyre import SHORTEST_RELAXATION, Tyre
from ..models.variables import variables_of
from .errors import InputError
from .quantities import conversion
from .settings import checked_record, value_for
from .text import quoted
from .tyre_syntax import Properties, read_properties

_FORMATS = ("PAC2002", "MF_05", "MF_5", "MF_52")
_FORMATS_THAT_NEED_A_FIT_TYPE = ("", "USER", "MF-TYRE", "MF_TYRE", "SWIFT-TYRE")
_FIT_TYPES = (5, 6, 21, 52)
"""MF 5.0, and MF 5.2 under its several numbers."""
_NEEDED = ("UNLOADED_RADIUS", "FNOMIN", "PCX1", "PDX1", "PKX1", "PCY1", "PDY1", "PKY1", "PKY2")
"""Without any one of these there is no curve."""
_ODD_IN_SLIP_ANGLE = ("PKY1", "PHY1", "PHY2", "PEY3", "RBY3", "RHX1")
_COMBINED_SLIP = ("RBX1", "RCX1", "RBY1", "RCY1")
_UNIT_NAMES = {"POUND_FORCE": "lbf", "KPOUND_FORCE": "kip", "KG_FORCE": "kgf", "KNEWTON": "kN"}
"""Adams' names that Pint does not share."""


@dataclass(frozen=True)
class TyreFile:
    parameters: dict[str, float]
    """A value in SI for every field of `Tyre`."""
    load_range: tuple[float, float]
    """The loads in newtons for which the fit holds; 0 to infinity if the file does not say."""
    notes: tuple[str, ...]
    """Warnings: where the simulated tyre differs from what the file asks for."""


def read_tyre(path: Path | str) -> TyreFile:
    file = read_properties(Path(path))
    _check_kind(file)
    if missing := [key for key in _NEEDED if key not in file]:
        raise InputError(f"{path} lacks {', '.join(missing)}, which the Magic Formula needs")
    length, force, time = (_unit(file, *pair) for pair in (("LENGTH", "m"), ("FORCE", "N"), ("TIME", "s")))
    scale_factors = {variable.name for variable in variables_of(Tyre) if variable.name.startswith("L")}
    values = {v.name: file.number(v.name, float(v.name in scale_factors)) for v in variables_of(Tyre)}
    values["UNLOADED_RADIUS"] *= length
    values["FNOMIN"] *= force
    values["VXLOW"] = values["VXLOW"] * length / time or Tyre().VXLOW
    values["measured_on_right"] = _is_right_tyre(file)
    _apply_pressure(file, values)
    notes = [*_adopt_iso_signs(values), *_choose_combined_slip(file, values)]
    if _unit(file, "ANGLE", "rad") != 1:
        notes.append(
            "ANGLE is not radians, but the coefficients are read as the formula has them, per radian"
        )
    if not (values["PTX1"] and values["PTY1"]):
        notes.append(f"it lacks a relaxation length (PTX1, PTY1), so {SHORTEST_RELAXATION} m is used")

    load_range = file.number("FZMIN") * force, file.number("FZMAX") * force or math.inf
    if load_range[0] >= load_range[1]:
        raise InputError(f"{file.place('FZMAX')}: FZMAX must be above FZMIN")
    return TyreFile(_checked(file, values), load_range, tuple(f"{path}: {note}" for note in notes))


def _check_kind(file: Properties) -> None:
    name, fit_type = file.word("PROPERTY_FILE_FORMAT"), file.number("FITTYP")
    if name not in _FORMATS + _FORMATS_THAT_NEED_A_FIT_TYPE:
        key, kind = "PROPERTY_FILE_FORMAT", f"the format {quoted(name)}"
    elif fit_type and fit_type not in _FIT_TYPES:
        key, kind = "FITTYP", f"FITTYP {fit_type:g}"
        kind += f" (MF {fit_type / 10:.1f})" if 60 <= fit_type < 70 else ""
    elif not fit_type and name not in _FORMATS:
        key, kind = (
            "PROPERTY_FILE_FORMAT",
            "a file that names no Magic Formula in PROPERTY_FILE_FORMAT or FITTYP",
        )
    elif file.number("PKY4", 2) not in (0, 2):  # the older formulas have 2 in its place
        key, kind = "PKY4", "MF 6's coefficient PKY4"
    else:
        return
    raise InputError(f"{file.place(key)}: {kind} is not supported; use a PAC2002, MF 5.0 or MF 5.2 file")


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


def _apply_pressure(file: Properties, values: dict[str, float]) -> None:
    """PAC2002's inflation terms. The pressure is constant, so they fold into the other coefficients."""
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


def _adopt_iso_signs(values: dict[str, float]) -> list[str]:
    if values["PKY2"] < 0:  # the cornering stiffness is odd in both
        values["PKY1"], values["PKY2"] = -values["PKY1"], -values["PKY2"]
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
