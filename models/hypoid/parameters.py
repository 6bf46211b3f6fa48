"""All that describes a hypoid final drive."""

from collections.abc import Iterator
from dataclasses import dataclass

from .._acting import Scope, acts_if
from ..checks import Check
from ..declare import choice, part, real
from ..ops import Real, both, either, maximum, negate
from ..tables import Table
from .drag import Drag
from .friction import LIMITING_FRICTION, Surfaces
from .heat import Housing
from .measured import declare_map
from .oil import COLDEST, HOTTEST, OILS, DataSheet
from .stress import Rating
from .teeth import Geometry, teeth_of
from .units import ZERO_CELSIUS
from .wear import Wear

PHYSICAL, CONSTANT, MAP = 1, 2, 3
_ROOM_TEMPERATURE = ZERO_CELSIUS + 20
_SAME_TEMPERATURE = 5.0
"""In kelvins. A start that is off by less hardly shows in a cycle's loss."""
_OF_FRICTION = ("oil", "additive_fraction", "roughness", "boundary_friction", "wall_slip")


@dataclass
class Hypoid:
    ratio: Real = real(3.7, "1", "Pinion turns per ring turn", above=0)
    pinion_inertia: Real = real(0.005, "kg.m2", "Inertia of the pinion and its flange", above=0)
    loss_model: int = choice(PHYSICAL, ("physical", "constant", "map"), "Where the losses come from")
    constant_efficiency: Real = acts_if(
        real(0.96, "1", "Efficiency of loss_model 2, both ways", above=0, at_most=1), loss_model="constant"
    )
    oil: int = choice(1, OILS, "The oil; custom reads custom_oil")
    additive_fraction: Real = real(
        0, "1", "Ultrafine carbon black in the oil, by mass; 0.007 is 0.7 %", at_least=0, at_most=0.01
    )
    initial_oil_temperature: Real = real(
        _ROOM_TEMPERATURE, "K", "Oil temperature at the start", at_least=COLDEST, at_most=HOTTEST, fixed=True
    )
    custom_oil: DataSheet = acts_if(part(DataSheet), oil="custom")
    geometry: Geometry = part(Geometry, inline=True)
    surfaces: Surfaces = part(Surfaces, inline=True)
    rating: Rating = part(Rating, inline=True)
    drag: Drag = acts_if(part(Drag, inline=True), loss_model="physical")
    housing: Housing = part(Housing, inline=True)
    wear: Wear = part(Wear, inline=True)
    loss_map: Table = acts_if(declare_map(), loss_model="map")

    def checks(self) -> Iterator[Check]:
        friction = maximum(self.surfaces.boundary_friction, LIMITING_FRICTION)
        yield Check(
            friction * teeth_of(self.geometry, self.ratio).pinion_lean < 1.0,
            "the gears would lock in coast: lower pinion_spiral_angle = {} rad or boundary_friction",
            self.geometry.pinion_spiral_angle,
        )
        speeds, torques, temperatures = self.loss_map.counts
        unused = either(self.loss_model == PHYSICAL, self.loss_model == CONSTANT)
        yield Check(
            either(unused, both(speeds > 0, both(torques > 1, temperatures > 0))),
            "loss_model 3 needs a loss_map of at least one speed, two torques and one temperature",
        )
        most_torque = self.loss_map.last_point(1)
        yield Check(
            either(unused, most_torque > 0.0),
            "loss_map.torque ends at {} N.m: it must reach a positive torque",
            most_torque,
        )

    def warnings(self, scope: Scope) -> Iterator[Check]:
        if "lash_from_wear" in scope:
            yield Check(
                either(scope["lash_from_wear"], either(scope["lash"] == 0.0, self.wear.initial_wear == 0.0)),
                f"{scope.name('initial_wear')} adds no lash until {scope.name('lash_from_wear')} is true",
            )
        for name in _OF_FRICTION:
            yield Check(
                either(self.loss_model == PHYSICAL, negate(scope.was_set(name))),
                f"{scope.name(name)} changes the wear, but no loss "
                f"until {scope.name('loss_model')} is physical",
            )
        yield from self._temperature_warnings(scope)

    def _temperature_warnings(self, scope: Scope) -> Iterator[Check]:
        air, oil = "ambient_temperature", "initial_oil_temperature"
        is_felt = either(
            self.loss_model == PHYSICAL, both(self.loss_model == MAP, self.loss_map.counts[2] > 1)
        )
        is_usual = {
            name: abs(scope[name] - _ROOM_TEMPERATURE) <= _SAME_TEMPERATURE
            for name in (air, oil)
            if name in scope
        }
        for name in is_usual:
            yield Check(
                either(is_felt, either(is_usual[name], negate(scope.was_set(name)))),
                f"{scope.name(name)} changes no loss until {scope.name('loss_model')} is physical, "
                "or map with more than one temperature",
            )
        if air not in scope:
            return
        is_chosen = either(scope.was_set(oil), self.initial_oil_temperature != _ROOM_TEMPERATURE)
        yield Check(
            either(negate(is_felt), either(is_chosen, is_usual[air])),
            f"{scope.name(air)} is {{}} °C, but the oil starts at 20 °C: "
            f'set {scope.name(oil)}, to "{{}} degC" if the car has stood in that air',
            scope[air] - ZERO_CELSIUS,
        )
