"""Users' models are wired to these variables. New ones may be added; none may change or go.

To record a release: python tests/fmu/test_released_interface.py
"""

from pathlib import Path

from fmpy import read_model_description

from axlefmu.fmu.cache import cached
from axlefmu.models.catalogue import MODELS

RELEASED = Path(__file__).with_name("released_interface.txt")
HEADER = "Format 1: name, type, causality, unit, value reference. An array shows its first and last elements."


def lines_of(name):
    variables = read_model_description(cached(name, "python").archive).modelVariables
    return [f"{v.name} {v.type} {v.causality} {v.unit or '-'} {v.valueReference}" for v in variables]


def test_released_variables_keep_their_names_types_units_and_references():
    header, *blocks = RELEASED.read_text().split("\n\n")
    assert (header, bool(blocks)) == (HEADER, True)
    for name, *lines in map(str.splitlines, blocks):
        assert set(lines) - set(lines_of(name)) == set(), name


def test_released_ports_keep_their_numbers():
    """Simulink numbers a block's ports in the description's order, and a model's lines hold those numbers."""
    for name, *lines in map(str.splitlines, RELEASED.read_text().split("\n\n")[1:]):
        for causality in (" input ", " output "):
            released, now = (
                [line for line in group if causality in line] for group in (lines, lines_of(name))
            )
            assert now[: len(released)] == released, name


def record():
    blocks = [HEADER]
    for name in MODELS:
        lines = lines_of(name)
        stems = [None, *(line.partition("[")[0] for line in lines), None]
        blocks.append("\n".join([name, *(x for i, x in enumerate(lines) if len(set(stems[i : i + 3])) > 1)]))
    RELEASED.write_text("\n\n".join(blocks) + "\n")


if __name__ == "__main__":
    record()
