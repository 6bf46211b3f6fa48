class Traction:
    """Brakes a rear wheel that outruns the car, so that an open differential drives the other."""

    def __init__(self, slip=0.5, gain=100.0, rate=2000.0):
        self.slip, self.gain, self.rate = slip, gain, rate  # m/s, N·m per m/s, N·m per m
        self.held = [0.0, 0.0]

    def __call__(self, speed, radius, *wheel_speeds):
        torques = []
        for i, wheel_speed in enumerate(wheel_speeds):
            excess = wheel_speed * radius - speed - self.slip
            self.held[i] = min(max(self.held[i] + 0.01 * self.rate * excess, 0.0), 2000.0)
            torques.append(max(self.held[i] + self.gain * excess, 0.0))
        return torques
