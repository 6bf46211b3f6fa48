"""`YawControl`: asks a vectoring device for the torque that makes the car turn as it is steered."""

from dataclasses import dataclass

from ..contract import Model, Step
from ..declare import output, real
from ..ops import Real, both, clamp, lag, maximum, select, tan

FREE_TRAVEL = 0.02
"""Less brake pedal than this is a resting foot, or a recording's noise."""


@dataclass
class Parameters:
    wheelbase: Real = real(2.7, "m", "Distance between the axles", above=0, at_most=50)
    understeer_gradient: Real = real(
        0, "rad.s2/m", "Further steering per lateral acceleration to aim for", at_least=0
    )
    grip_margin: Real = real(
        1, "m/s2", "Lateral acceleration that may be asked beyond the present", at_least=0
    )
    gain: Real = real(4000, "N.m.s/rad", "Torque per error in the yaw rate", at_least=0)
    integral_gain: Real = real(12000, "N.m/rad", "Torque per error in the heading", at_least=0)
    most_torque: Real = real(1000, "N.m", "Greatest torque to ask for", at_least=0)
    least_speed: Real = real(5, "m/s", "Forward speed below which it rests", above=0)
    actuator_time: Real = real(0.04, "s", "Lag of the device's clutches", at_least=0)


@dataclass(slots=True)
class Inputs:
    speed: Real = real(0, "m/s", "Forward speed of the car")
    yaw_rate: Real = real(0, "rad/s", "Its rate of turning to the left", display="")
    lateral_acceleration: Real = real(0, "m/s2", "Its acceleration to the left")
    steering_angle: Real = real(0, "rad", "Steering angle at the wheels, to the left")
    brake_pedal: Real = real(0, "1", "Brake pedal. It rests while the car brakes", at_least=0, at_most=1)


@dataclass(slots=True)
class Outputs:
    vectoring_torque: Real = output("N.m", "The right wheel's torque less the left's")
    wanted_yaw_rate: Real = output("rad/s", "The yaw rate that it aims for", display="")


@dataclass(slots=True)
class State:
    integral: Real = real(0, "N.m", "Integral part of the torque")
    torque: Real = real(0, "N.m", "The torque, as far as the clutches have followed")


def _wanted_yaw_rate(p: Parameters, car: Inputs) -> Real:
    """The steady bicycle model's, as far as the road has shown that it can hold it."""
    steered = (
        car.speed * tan(car.steering_angle) / (p.wheelbase + p.understeer_gradient * car.speed * car.speed)
    )
    most = (abs(car.lateral_acceleration) + p.grip_margin) / maximum(abs(car.speed), p.least_speed)
    return clamp(steered, -most, most)


def start(p: Parameters, car: Inputs, time: Real) -> tuple[State, Outputs]:
    return State(), Outputs(0.0, _wanted_yaw_rate(p, car))


def advance(p: Parameters, state: State, car: Inputs, step: Step) -> tuple[State, Outputs]:
    wanted, most, h = _wanted_yaw_rate(p, car), p.most_torque, step.size
    acts, error = both(car.speed > p.least_speed, car.brake_pedal < FREE_TRAVEL), wanted - car.yaw_rate
    integral = select(acts, clamp(state.integral + h * p.integral_gain * error, -most, most), 0.0)
    torque = lag(
        state.torque, select(acts, clamp(p.gain * error + integral, -most, most), 0.0), p.actuator_time, h
    )
    return State(integral, torque), Outputs(torque, wanted)


YAW_CONTROL = Model(
    name="YawControl",
    description="Controller of a torque-vectoring axle, by the error in the yaw rate",
    parameters=Parameters,
    inputs=Inputs,
    outputs=Outputs,
    derive=lambda parameters: parameters,
    start=start,
    advance=advance,
)
