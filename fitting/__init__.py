"""Fitting the models to measurements, and saying what those leave unknown."""
