"""What a driveline is made of, as plain data that can be pickled, hashed and written into a script."""

from typing import TypeAlias

Structure: TypeAlias = tuple[tuple[str, str, tuple[str, ...]], ...]
"""The parts in their order: for each its name, its kind and the names of its shafts."""
