import sys

# The probe is built for Linux, and calls its functions.
collect_ignore = (
    [] if sys.platform == "linux" else ["test_every_command.py", "test_faults.py", "test_standard.py"]
)
