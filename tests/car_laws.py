"""Laws that any vehicle's run must keep, whatever our models say. The rows must be one step apart."""

from dataclasses import dataclass

import numpy as np
from driving import G, at_wheels, commands, treads, wheels_in
from numpy.lib.stride_tricks import sliding_window_view

from axlefmu.scenarios.loading.system import declared_variables

WALKING_PACE = 1.5
SPRINGY = ("tyre_slip_energy", "pull_energy")
"""Losses that may fall: the first includes what the carcasses store."""


@dataclass(frozen=True)
class Run:
    system: object
    trace: object
    energy: object

    def value(self, key):
        owner, _, name = key.partition(".")
        part = self.system.components[owner]
        return part.values.get(name, declared_variables(part.definition)[name].spec.default)

    def by_wheel(self, name):
        """As a column: `front_<name>` or `rear_<name>` of each wheel."""
        groups = (
            "front" if wheel.startswith(("front", "second")) else "rear" for wheel in wheels_in(self.trace)
        )
        return np.array([[self.value(f"vehicle.{group}_{name}")] for group in groups])

    def rows(self, seconds):
        return round(seconds / self.trace.time[1])

    def rate(self, values):
        return np.diff(values) / np.diff(self.trace.time)

    def towing(self):
        return "vehicle.trailer.angle" in self.trace.units and self.value("vehicle.trailer.mass") > 0

    def grips(self):
        """The most that each tyre can give. Its friction grows by up to 12 % as its load goes."""
        tyre = max(self.value(f"vehicle.tyre.{key}") for key in ("PDX1", "PDY1"))
        return 1.12 * tyre * at_wheels(self.trace, "friction") * at_wheels(self.trace, "normal_load")


def throughout(condition, rows):
    """Where a condition holds in a row and in so many before it."""
    padded = np.concatenate([np.zeros((*condition.shape[:-1], rows), bool), condition], axis=-1)
    return sliding_window_view(padded, rows + 1, axis=-1).all(axis=-1)


def either_end(values):
    """The greater size of each two rows in turn."""
    return np.maximum(abs(values[..., 1:]), abs(values[..., :-1]))


def check_locked_tyres(run):
    """Their force opposes the hub's motion, which follows from the body's and from Ackermann's rule."""
    trace, wheels = run.trace, wheels_in(run.trace)
    length, track, share = (
        run.value(f"vehicle.{key}") for key in ("wheelbase", "track", "front_weight_share")
    )
    ahead, turning = -at_wheels(trace, "slip_speed"), trace["vehicle.yaw_rate"]
    forces = at_wheels(trace, "force") + 1j * at_wheels(trace, "lateral_force")
    locked = throughout((treads(trace) == 0) & (abs(ahead) > WALKING_PACE), run.rows(0.2)) & (abs(forces) > 1)
    assert (forces.real * ahead < 0)[locked].all()
    for i, wheel in enumerate(wheels):
        axle, side = wheel.split("_")
        if (axle == "front" and "second_left" not in wheels) or len(wheels) == 4:
            x, y = (length * (axle == "front") - share * length), track / 2 * (1 if side == "left" else -1)
            slope = np.tan(trace["vehicle.wheel_angle"]) * (axle == "front")
            hub = trace["vehicle.speed"] - turning * y + 1j * (trace["vehicle.lateral_speed"] + turning * x)
            sliding = hub * np.exp(-1j * np.arctan2(length * slope, length - y * slope))
            # A carcass follows the steering within a slide of the tyre's diameter. A body on springs sways.
            slid = np.cumsum(abs(sliding)) * trace.time[1]
            since = slid - np.maximum.accumulate(slid * (np.append(0, np.diff(slope)) != 0))
            steady = locked[i] & (since > 2 * trace[f"vehicle.{wheel}.rolling_radius"])
            assert (abs(np.angle(-forces[i][steady] / sliding[steady])) < np.radians(8)).all(), wheel


def check_accelerations(run):
    trace, grips = run.trace, run.grips()
    loads, radii = at_wheels(trace, "normal_load"), at_wheels(trace, "rolling_radius")
    brakes = run.by_wheel("brake_torque") * trace["vehicle.brake_demand"]
    if "control.pedal" in trace.units:
        brakes = brakes + commands(trace, "control", "brake_torque")
    drives = {str(each.target): str(each.source) for each in run.system.connections}
    resisting = (grips + run.value("vehicle.rolling_resistance") * loads) * radii + brakes
    for wheel, most in zip(wheels_in(trace), resisting + run.value("vehicle.bearing_drag"), strict=True):
        if f"vehicle.{wheel}.given_speed" not in drives:
            drive = trace[source] if (source := drives.get(f"vehicle.{wheel}.drive_torque")) else 0 * most
            # The wheel takes the shaft's torque as forecast from its last rows.
            most = either_end(most + abs(drive)) + 2 * either_end(np.diff(drive, prepend=drive[0]))
            spin = run.value("vehicle.wheel_inertia") * abs(run.rate(trace[f"vehicle.{wheel}.speed"]))
            assert (spin <= 1.05 * most).all(), wheel
    if "powertrain.engine_speed" in trace.units:
        most = abs(trace["powertrain.engine_torque"][1:]) + run.value("powertrain.clutch_capacity")
        spin = run.value("powertrain.engine_inertia") * abs(run.rate(trace["powertrain.engine_speed"]))
        assert (spin <= 1.001 * most).all(), "engine"
    if not run.towing() and not trace["vehicle.snow_resistance"].any():
        speed = np.hypot(trace["vehicle.speed"], trace["vehicle.lateral_speed"])
        forces = 1.1 * grips.sum(axis=0) + 0.7 * run.value("vehicle.drag_area") * speed**2
        most = forces / run.value("vehicle.mass") + G * abs(trace["vehicle.grade"])
        assert (abs(run.rate(speed)) <= either_end(most) + 1e-9).all(), "body"


def energy_made(run):
    """The most that one step makes, and the most that a loss gives back, as shares of the run's work."""
    parts = run.system.components.items()
    roles = {f"{name}.{each.name}": each.energy for name, part in parts for each in part.having("output")}
    gains = {column: np.diff(run.trace[column]) for column, role in roles.items() if role}
    made = sum(-gain if roles[column] == "source" else gain for column, gain in gains.items())
    losses = (
        gain for column, gain in gains.items() if roles[column] == "loss" and not column.endswith(SPRINGY)
    )
    return run.energy.share(max(made.max(), 0)), run.energy.share(min(0, *(gain.min() for gain in losses)))


def check_traction_control(run):
    trace = run.trace
    way = trace["powertrain.direction"]
    # It may hold a car that rolls back under the pedal. Otherwise it only ever takes wheelspin.
    behind = (way * at_wheels(trace, "slip_speed") < -0.01) & (way * treads(trace) > 0)
    # The controller knows only the body's speed, from which a hub's differs while the body pitches.
    behind &= way * treads(trace) < way * trace["vehicle.speed"]
    behind &= np.roll(behind, -1, axis=1)  # a row's slip is that at the start of its step
    straight = abs(trace["vehicle.side_slip"] % np.pi - np.pi / 2) > np.pi / 2 - 0.02
    behind &= straight & (abs(trace["vehicle.wheel_angle"]) < 0.02)
    left = commands(trace, "control", "brake_torque")[throughout(behind, run.rows(0.2))]
    assert (left < 0.002 * run.value("control.most_brake_torque")).all()  # an actuator's lag leaves a tail
    idle = throughout(behind.all(axis=0) & (way * trace["vehicle.speed"] > 0.2), run.rows(0.6))[1:]
    ends = trace["driver.pedal"][1:], trace["driver.pedal"][:-1]
    # The pedal that is passed on is one step old, and may have had its lowest between two rows.
    assert (trace["control.pedal"][1:][idle] >= np.minimum(*ends)[idle] - 1e-6).all()
    assert (trace["control.pedal"][1:] <= np.maximum(*ends) + 0.002).all()


def check_anti_lock(run):
    trace = run.trace
    speed, tread, pedal = trace["vehicle.speed"], treads(trace), trace["vehicle.brake_demand"]
    ground = tread - at_wheels(trace, "slip_speed")
    rolling = (abs(speed) > WALKING_PACE) & (abs(ground) > WALKING_PACE) & (ground * speed > 0)
    # A wheel that the driveline turns the other way passes through rest unbraked.
    pressures = commands(trace, "anti_lock", "pressure")
    assert not throughout(rolling & (tread == 0) & (pressures > 0), run.rows(0.005)).any()
    assert not throughout(
        rolling & (tread == 0) & (speed * trace["powertrain.direction"] > 0), run.rows(0.1)
    ).any()
    # The pressure follows the pedal of one step ago, which may have peaked between two rows.
    assert (pressures[:, 1:] <= np.maximum(pedal[1:], pedal[:-1]) + 0.002).all()
