"""The parts of a driveline. Each is one file, and one line in `catalogue.py`."""
