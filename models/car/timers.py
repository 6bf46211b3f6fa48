"""What the timers that add up steps share."""

TIMER_SLACK = 1e-9
"""In seconds. A delay is often a whole number of steps, and then rounding must not decide its end."""
