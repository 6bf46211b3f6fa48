"""The Magic Formula's coefficients, under the names that tyre files give them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

from .._acting import acts_if
from ..checks import Check
from ..declare import boolean, real
from ..ops import TINY, Bool, Real, both, either, maximum, minimum, select

FLATTEST = 0.05
"""Of the nominal pressure. Any less is a pressure in bar, kPa or psi that was taken for pascals."""


_SIDED = ("PHY1", "PHY2", "PVY1", "PVY2", "PEY3", "RHX1", "RBY3", "RVY1", "RVY2")
_OFFSETS = (*_SIDED, "PHX1", "PHX2", "PVX1", "PVX2", "RHY1", "RHY2")


class Inflation(NamedTuple):
    """The factors by which the pressure changes the tyre. Each is 1 at the nominal pressure."""

    slip_stiffness: Real = 1.0
    friction_along: Real = 1.0
    cornering_stiffness: Real = 1.0
    stiffest_load: Real = 1.0
    friction_across: Real = 1.0
    carcass_along: Real = 1.0
    carcass_across: Real = 1.0


def _coefficient(default: float, description: str) -> Real:
    declared: Real = real(default, "1", description)
    return declared


def _scale(what: str) -> Real:
    declared: Real = real(1, "1", f"Scale factor of {what}", at_least=0)
    return declared


def _induced(declared: Real) -> Real:
    """Of the side force that the slip ratio induces, which is a product."""
    return acts_if(acts_if(acts_if(declared, RVY1=True, RVY2=True), RVY5=True), RVY6=True)


@dataclass
class Tyre:
    """The defaults are round figures for a mid-size car's tyre, with a peak friction of 1."""

    UNLOADED_RADIUS: Real = real(0.32, "m", "Rolling radius", above=0, at_most=5, display="mm")
    FNOMIN: Real = real(4000, "N", "Nominal load", above=0)
    VXLOW: Real = acts_if(
        real(1, "m/s", "Speed below which the force offsets fade out", above=0),
        **dict.fromkeys(_OFFSETS, True),
    )
    measured_on_right: Bool = acts_if(
        boolean(False, "TYRESIDE is RIGHT. The other side's tyres are mirror images"),
        **dict.fromkeys(_SIDED, True),
    )

    PCX1: Real = real(1.6, "1", "Shape factor of Fx", above=0)
    PDX1: Real = real(1, "1", "Longitudinal friction at the nominal load", above=0)
    PDX2: Real = _coefficient(-0.08, "Its change with load")
    PEX1: Real = _coefficient(0.4, "Curvature of Fx at the nominal load")
    PEX2: Real = _coefficient(0, "Its change with load")
    PEX3: Real = _coefficient(0, "Its change with load squared")
    PEX4: Real = _coefficient(0, "Its difference between driving and braking")
    PKX1: Real = real(20, "1", "Slip stiffness over load, at the nominal load", above=0)
    PKX2: Real = _coefficient(0, "Its change with load")
    PKX3: Real = _coefficient(0, "Exponent of its change with load")
    PHX1: Real = _coefficient(0, "Offset of the slip ratio at the nominal load")
    PHX2: Real = _coefficient(0, "Its change with load")
    PVX1: Real = _coefficient(0, "Offset of Fx over load, at the nominal load")
    PVX2: Real = _coefficient(0, "Its change with load")
    RBX1: Real = _coefficient(13, "Slope of Fx's fall with slip angle; 0 selects the friction ellipse")
    RBX2: Real = _coefficient(11, "Its change with the slip ratio")
    RCX1: Real = _coefficient(1, "Shape factor of that fall; 0 selects the friction ellipse")
    REX1: Real = _coefficient(0, "Curvature of that fall")
    REX2: Real = _coefficient(0, "Its change with load")
    RHX1: Real = _coefficient(0, "Offset of that fall")
    PTX1: Real = acts_if(
        _coefficient(1.1, "Longitudinal relaxation length over the radius, at the nominal load"),
        LONGITUDINAL_STIFFNESS=False,
    )
    PTX2: Real = acts_if(_coefficient(0, "Its change with load"), LONGITUDINAL_STIFFNESS=False)
    PTX3: Real = acts_if(_coefficient(0, "Exponent of its change with load"), LONGITUDINAL_STIFFNESS=False)

    PCY1: Real = real(1.3, "1", "Shape factor of Fy", above=0)
    PDY1: Real = _coefficient(1, "Lateral friction at the nominal load")
    PDY2: Real = _coefficient(-0.12, "Its change with load")
    PEY1: Real = _coefficient(0, "Curvature of Fy at the nominal load")
    PEY2: Real = _coefficient(0, "Its change with load")
    PEY3: Real = acts_if(_coefficient(0, "Its difference between left and right slip"), PEY1=True, PEY2=True)
    PKY1: Real = real(-19, "1", "Greatest cornering stiffness over the nominal load, ISO sign", below=0)
    PKY2: Real = real(1.7, "1", "Load at which that is reached, over the nominal load", above=0)
    PHY1: Real = _coefficient(0, "Offset of the slip angle at the nominal load")
    PHY2: Real = _coefficient(0, "Its change with load")
    PVY1: Real = _coefficient(0, "Offset of Fy over load, at the nominal load")
    PVY2: Real = _coefficient(0, "Its change with load")
    RBY1: Real = _coefficient(9, "Slope of Fy's fall with slip ratio; 0 selects the friction ellipse")
    RBY2: Real = _coefficient(8, "Its change with the slip angle")
    RBY3: Real = _coefficient(0, "Offset of the slip angle in that")
    RCY1: Real = _coefficient(1, "Shape factor of that fall; 0 selects the friction ellipse")
    REY1: Real = _coefficient(0, "Curvature of that fall")
    REY2: Real = _coefficient(0, "Its change with load")
    RHY1: Real = _coefficient(0, "Offset of that fall")
    RHY2: Real = _coefficient(0, "Its change with load")
    RVY1: Real = _induced(_coefficient(0, "Side force that the slip ratio induces, at the nominal load"))
    RVY2: Real = _induced(_coefficient(0, "Its change with load"))
    RVY4: Real = _induced(_coefficient(0, "Its change with the slip angle"))
    RVY5: Real = _induced(_coefficient(0, "Its shape factor over the slip ratio"))
    RVY6: Real = _induced(_coefficient(0, "Its slope over the slip ratio"))
    PTY1: Real = acts_if(
        _coefficient(1.8, "Greatest lateral relaxation length over the radius"), LATERAL_STIFFNESS=False
    )
    PTY2: Real = acts_if(
        _coefficient(1.9, "Load at which that is reached, over the nominal load"), LATERAL_STIFFNESS=False
    )

    LFZO: Real = real(1, "1", "Scale factor of the nominal load", above=0)
    LCX: Real = real(1, "1", "Scale factor of Fx's shape factor", above=0)
    LMUX: Real = _scale("Fx's peak")
    LEX: Real = _scale("Fx's curvature")
    LKX: Real = _scale("the slip stiffness")
    LHX: Real = acts_if(_scale("the slip ratio's offset"), PHX1=True, PHX2=True)
    LVX: Real = acts_if(_scale("Fx's offset"), PVX1=True, PVX2=True)
    LCY: Real = real(1, "1", "Scale factor of Fy's shape factor", above=0)
    LMUY: Real = _scale("Fy's peak")
    LEY: Real = acts_if(_scale("Fy's curvature"), PEY1=True, PEY2=True)
    LKY: Real = _scale("the cornering stiffness")
    LHY: Real = acts_if(_scale("the slip angle's offset"), PHY1=True, PHY2=True)
    LVY: Real = acts_if(_scale("Fy's offset"), PVY1=True, PVY2=True)
    LXAL: Real = _scale("the slip angle's effect on Fx")
    LYKA: Real = _scale("the slip ratio's effect on Fy")
    LVYKA: Real = _induced(_scale("the side force that the slip ratio induces"))
    LSGKP: Real = acts_if(_scale("the longitudinal relaxation length"), LONGITUDINAL_STIFFNESS=False)
    LSGAL: Real = acts_if(_scale("the lateral relaxation length"), LATERAL_STIFFNESS=False)

    PKY4: Real = real(2, "1", "Shape of the cornering stiffness over load; 2 before MF 6", above=0)
    INFLPRES: Real = real(0, "Pa", "Inflation pressure; 0 for the nominal one", at_least=0, display="bar")
    NOMPRES: Real = acts_if(
        real(0, "Pa", "Nominal inflation pressure; 0 if the fit has none", at_least=0, display="bar"),
        INFLPRES=True,
    )
    PPX1: Real = acts_if(_coefficient(0, "Change of the slip stiffness with pressure"), INFLPRES=True)
    PPX2: Real = acts_if(_coefficient(0, "Its change with pressure squared"), INFLPRES=True)
    PPX3: Real = acts_if(_coefficient(0, "Change of the longitudinal friction with pressure"), INFLPRES=True)
    PPX4: Real = acts_if(_coefficient(0, "Its change with pressure squared"), INFLPRES=True)
    PPY1: Real = acts_if(
        _coefficient(0, "Change of the greatest cornering stiffness with pressure"), INFLPRES=True
    )
    PPY2: Real = acts_if(
        _coefficient(0, "Change with pressure of the load at which that is reached"), INFLPRES=True
    )
    PPY3: Real = acts_if(_coefficient(0, "Change of the lateral friction with pressure"), INFLPRES=True)
    PPY4: Real = acts_if(_coefficient(0, "Its change with pressure squared"), INFLPRES=True)
    LONGITUDINAL_STIFFNESS: Real = real(
        0, "N/m", "Of the carcass, for MF 6's relaxation length; 0 selects PTX1 to PTX3", at_least=0
    )
    PCFX1: Real = acts_if(_coefficient(0, "Its change with load"), LONGITUDINAL_STIFFNESS=True)
    PCFX2: Real = acts_if(_coefficient(0, "Its change with load squared"), LONGITUDINAL_STIFFNESS=True)
    PCFX3: Real = acts_if(
        acts_if(_coefficient(0, "Its change with pressure"), INFLPRES=True), LONGITUDINAL_STIFFNESS=True
    )
    LATERAL_STIFFNESS: Real = real(
        0, "N/m", "Of the carcass, for MF 6's relaxation length; 0 selects PTY1 and PTY2", at_least=0
    )
    PCFY1: Real = acts_if(_coefficient(0, "Its change with load"), LATERAL_STIFFNESS=True)
    PCFY2: Real = acts_if(_coefficient(0, "Its change with load squared"), LATERAL_STIFFNESS=True)
    PCFY3: Real = acts_if(
        acts_if(_coefficient(0, "Its change with pressure"), INFLPRES=True), LATERAL_STIFFNESS=True
    )

    def inflation(self) -> Inflation:
        dpi = select(self.INFLPRES > 0.0, self.INFLPRES / maximum(self.NOMPRES, TINY) - 1.0, 0.0)
        return Inflation(
            slip_stiffness=1.0 + (self.PPX1 + self.PPX2 * dpi) * dpi,
            friction_along=1.0 + (self.PPX3 + self.PPX4 * dpi) * dpi,
            cornering_stiffness=1.0 + self.PPY1 * dpi,
            stiffest_load=1.0 + self.PPY2 * dpi,
            friction_across=1.0 + (self.PPY3 + self.PPY4 * dpi) * dpi,
            carcass_along=1.0 + self.PCFX3 * dpi,
            carcass_across=1.0 + self.PCFY3 * dpi,
        )

    def checks(self) -> Iterator[Check]:
        yield Check(abs(self.PDY1) > 0.0, "PDY1 = {} leaves no side force: it must not be 0", self.PDY1)
        nominal = self.INFLPRES == 0.0
        yield Check(
            either(nominal, self.NOMPRES > 0.0),
            "INFLPRES = {} Pa needs a tyre that was fitted over pressure, with NOMPRES: an MF 6 file",
            self.INFLPRES,
        )
        least = reduce(minimum, self.inflation())
        yield Check(
            either(nominal, both(self.INFLPRES > FLATTEST * self.NOMPRES, least > 0.0)),
            "INFLPRES = {} Pa is too far from NOMPRES for the fit to hold; is its unit missing?",
            self.INFLPRES,
        )
