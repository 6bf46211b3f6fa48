"""The linear model and the modes of a driveline file, or of a scenario at one moment."""
