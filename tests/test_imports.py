"""No module imports one that imports it, however late or for types alone."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]


def imported(file):
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.ImportFrom) and node.level:
            source = file.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            yield from (
                path.with_suffix(".py") for path in (source, *(source / each.name for each in node.names))
            )


def test_imports_run_in_no_circle():
    files = {file for top in ROOT.glob("*/__init__.py") for file in top.parent.rglob("*.py")}
    graph = {file: files.intersection(imported(file)) for file in files}
    assert sum(map(len, graph.values())) > 1000
    TopologicalSorter(graph).prepare()
