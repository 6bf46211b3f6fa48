"""How the vehicle stands at the start: on its springs, its bumps, its hitch and, if they hold, its brakes."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

from .._network.elimination import Row, eliminate, pivots_for, substitute
from ..car.body import Body, Stance
from ..car.parking import EVEN_GRIP, Parked, _capacity, _parked, parked_tyres
from ..car.tyre import grip
from ..car.wheel import Contact
from ..ops import Bool, Real, both, clamp, minimum, select
from .bumps import Ground
from .rig import Rig
from .suspension import FIRST_WHEEL, HEAVE, PITCH, ROLL
from .trailer import Stretch, pulled
from .unit import Controls, Frame, Six, contacts_of, downhill, force_at, grounds_under

_LIFTED_RATE = 1e-9
"""Of a tyre's rate. It leaves a lifted walking beam a place to be."""
_AHEAD = (1.0, 0.0)


class Balance:
    """Linear springs and forces on numbered coordinates, and the places at which they balance."""

    def __init__(self) -> None:
        self.rates: dict[Hashable, Row] = defaultdict(lambda: defaultdict(float))
        self.forces: Row = defaultdict(float)

    def add(self, row: Mapping[int, Real], rate: Real, force: Real = 0.0) -> None:
        """A force along the row, which falls at this rate as the row's combination grows."""
        for i, factor in row.items():
            self.forces[i] += factor * force
            for j, other in row.items():
                self.rates[i][j] += rate * factor * other

    def solved(self) -> Row:
        pivots = pivots_for(self.rates)
        eliminate(self.rates, self.forces, pivots)
        return substitute(self.rates, self.forces, pivots)


@dataclass
class Site:
    """A unit where it starts."""

    frame: Frame
    body: Body
    controls: Controls
    first: int
    """Its first coordinate among those of both units."""


@dataclass(slots=True)
class Settled:
    places: tuple[Real, ...]
    loads: tuple[Real, ...]
    """A negative one is that of a wheel which should lift."""


@dataclass(slots=True)
class Standing:
    settled: tuple[Settled, Settled]
    parked: tuple[tuple[Parked, ...], tuple[Parked, ...]]
    stretch: Stretch
    hitch: Six
    """Its force on the vehicle."""


class Settling:
    def __init__(self, rig: Rig, sites: tuple[Site, Site], stance: Stance, outside: Six) -> None:
        self.rig, self.sites, self.stance, self.outside = rig, sites, stance, outside
        self.towing = select(rig.p.trailer.is_there(), 1.0, 0.0)
        self.grounds = [grounds_under(s.frame, rig.p.road, s.body, _AHEAD, (0.0,) * 3) for s in sites]

    def contacts(self, site: Site, loads: Sequence[Real]) -> list[Contact]:
        carried = [select(load > 0.0, load, 0.0) for load in loads]
        return contacts_of(site.frame, self.rig.p.road, site.body, Six(), self.stance, site.controls, carried)

    def _tyre(self, site: Site, i: int, ground: Ground) -> tuple[dict[int, Real], Real]:
        """A tyre's row, and its load while every coordinate is 0. Tilting moves its hub along a slope."""
        frame, first, height = site.frame, site.first, site.frame.hub_height()
        row = {first + PITCH: -height * ground.slope_along, first + ROLL: height * ground.slope_across}
        raised = frame.quarters[i].tyre_rate * (ground.height + site.controls.heights[i])
        return row | {first + FIRST_WHEEL + i: 1.0}, frame.resting_loads(self.stance)[i] + raised

    def settled(self, forces: Sequence[Six], touching: Sequence[Sequence[Bool]]) -> tuple[Settled, Settled]:
        """Under these forces on the two bodies, with these wheels on the ground."""
        balance = Balance()
        for site, grounds, force, touches in zip(self.sites, self.grounds, forces, touching, strict=True):
            frame, first = site.frame, site.first
            for spring in frame.springs:
                balance.add({first + i: factor for i, factor in spring.row.items()}, spring.rate)
            balance.add({first + HEAVE: 1.0}, 0.0, force.heave)
            balance.add({first + PITCH: 1.0}, -frame.lean(self.stance), force.pitch)
            balance.add({first + ROLL: 1.0}, -frame.lean(self.stance), force.roll)
            for i, rest in enumerate(frame.resting_loads(self.stance)):
                (row, load), share = self._tyre(site, i, grounds[i]), select(touches[i], 1.0, _LIFTED_RATE)
                balance.add(row, share * frame.quarters[i].tyre_rate, share * load)
                balance.forces[first + FIRST_WHEEL + i] -= rest
        ball, eye = self.rig.hitch.rows()
        row = {i: self.towing * factor for i, factor in ball.row.items()}
        balance.add(row | {self.sites[1].first + i: -factor for i, factor in eye.row.items()}, ball.rate)
        spans = [range(site.first, site.first + len(site.frame.inertias)) for site in self.sites]
        places = balance.solved()

        def of(site: Site, grounds: Sequence[Ground], span: range, touches: Sequence[Bool]) -> Settled:
            loads = []
            for i, quarter in enumerate(site.frame.quarters):
                row, load = self._tyre(site, i, grounds[i])
                load -= quarter.tyre_rate * sum(factor * places[j] for j, factor in row.items())
                loads.append(select(touches[i], load, 0.0))
            return Settled(tuple(places[j] for j in span), tuple(loads))

        vehicle, trailer = (of(*each) for each in zip(self.sites, self.grounds, spans, touching, strict=True))
        return vehicle, trailer

    def pulls(self, loads: Sequence[Sequence[Real]]) -> tuple[Real, Real, Real]:
        """What it takes to stand still: of the vehicle's tyres, of the trailer's, and of the hitch."""
        vehicle, trailer = (
            sum(load * ground.slope_along for load, ground in zip(carried, grounds, strict=True))
            - downhill(site.frame, self.stance).forward
            for site, grounds, carried in zip(self.sites, self.grounds, loads, strict=True)
        )
        frame = self.rig.trailer
        left, right = (
            _capacity(frame.wheels, tyre, grip(tyre, contact.load, contact.surface), contact)
            for tyre, contact in zip(frame.tyres, self.contacts(self.sites[1], loads[1]), strict=True)
        )
        most = 2 * EVEN_GRIP * minimum(left, right)
        own = clamp(trailer, -most, most)
        hitch = self.towing * (trailer - own)
        return vehicle + hitch - self.outside.forward, own, hitch

    def forces(self, pulls: Sequence[Real]) -> tuple[Six, Six, Six]:
        """On the vehicle and on the trailer, and the hitch's part of the first."""
        weight = self.towing * self.rig.hitch.tongue_weight(self.stance)
        hitch = pulled(self.rig.hitch, (pulls[2], 0.0, 0.0), weight, (_AHEAD, _AHEAD))
        vehicle, trailer = (
            force_at((0.0, 0.0, -site.frame.chassis.centre_height), (pull, 0.0, 0.0))
            for site, pull in zip(self.sites, pulls, strict=False)
        )
        return (
            vehicle.plus(hitch.on_vehicle).plus(self.outside),
            trailer.plus(hitch.on_trailer),
            hitch.on_vehicle,
        )

    def standing(self) -> Standing:
        """Each pass lifts the wheel that the road would have to pull down hardest, and mends the pulls."""
        p, (vehicle, trailer) = self.rig.p, self.sites
        loads: Sequence[Sequence[Real]] = [site.frame.resting_loads(self.stance) for site in self.sites]
        touching: list[Sequence[Bool]] = [[True] * len(site.frame.places) for site in self.sites]
        stands = both(p.initial_speed == 0.0, p.held == 0)
        pulls = [select(stands, pull, 0.0) for pull in self.pulls(loads)]
        settled = self.settled(self.forces(pulls)[:2], touching)
        contacts = self.contacts(vehicle, settled[0].loads)
        stands = both(stands, parked_tyres(p, contacts, vehicle.controls.headings, pulls[0])[0])
        for _ in range(len(p.WHEELS) // 2):
            touching[0] = _without_the_least(touching[0], settled[0].loads)
            pulls = [select(stands, pull, 0.0) for pull in self.pulls([each.loads for each in settled])]
            settled = self.settled(self.forces(pulls)[:2], touching)

        contacts = self.contacts(vehicle, settled[0].loads)
        each = zip(trailer.frame.tyres, self.contacts(trailer, settled[1].loads), strict=True)
        parked = (
            parked_tyres(p, contacts, vehicle.controls.headings, pulls[0])[1],
            tuple(_parked(tyre, grip(tyre, c.load, c.surface), pulls[1] / 2, 0.0) for tyre, c in each),
        )
        ball, eye = (row.along(each.places) for row, each in zip(self.rig.hitch.rows(), settled, strict=True))
        hitch = self.forces(pulls)[2]
        hitch = hitch._replace(heave=hitch.heave - self.towing * self.rig.hitch.rate * (ball - eye))
        return Standing(settled, parked, Stretch(pulls[2] / self.rig.hitch.rate), hitch)


def _without_the_least(touching: Sequence[Bool], loads: Sequence[Real]) -> list[Bool]:
    least, which = 0.0, -1.0
    for i, load in enumerate(loads):
        least, which = select(load < least, (load, float(i)), (least, which))
    return [both(touches, which != i) for i, touches in enumerate(touching)]
