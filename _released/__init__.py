"""Superseded code that a release offered. Programs reach it through `_moved.py`; live code never does."""
