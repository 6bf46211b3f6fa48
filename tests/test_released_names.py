"""A program written against a release keeps working: its modules, names, arguments and fields stay.
And nothing else becomes public by accident.

To record a release: python tests/test_released_names.py > tests/released/names-COMMIT.txt
"""

import ast
import dataclasses
import inspect
import json
from enum import Enum
from importlib import import_module
from pathlib import Path

import pytest

import axlefmu
import axlefmu.models

RELEASES = sorted(Path(__file__).with_name("released").glob("names-*.txt"))
HEADER = "Format 1: a module, then its names. In arguments, = marks a default and * the end of the positions."
ROOT = Path(__file__).parents[1]


def arguments(function):
    """As in a definition, with no types or values. None, if it has no signature to read."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    words = []
    for each in parameters:
        if each.kind == each.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        words.append(stars + each.name + "=" * (each.default is not each.empty))
    return words


def breaks(old, new):
    """Why a call that fitted the old arguments may not fit the new."""

    def positions(words):
        end = next((i for i, word in enumerate(words) if word.startswith("*")), len(words))
        return [word.rstrip("=") for word in words[:end]]

    if positions(new)[: len(positions(old))] != positions(old):
        yield f"takes {positions(new)} where it took {positions(old)}"
    yield from (f"lost {word}" for word in old if word != "*" and not {word, f"{word}="} & set(new))
    needed = (word for word in new if not word.endswith("=") and not word.startswith("*"))
    yield from (f"now needs {word}" for word in needed if word not in old)


def fields(owner):
    if dataclasses.is_dataclass(owner):
        return [field.name for field in dataclasses.fields(owner)]
    return list(getattr(owner, "model_fields", ())) if inspect.isclass(owner) else []


def faults(module, line):
    path, _, old = line.partition("(")
    found = module
    for name in path.split("."):
        if not hasattr(found, name):
            return [] if name in fields(found) else [f"{path} is gone"]
        found = getattr(found, name)
    if not old:
        return []
    old = old.rstrip(")").split()
    if (new := arguments(found)) is None:
        return [f"{path} cannot be called"]
    return [f"{path} {reason}" for reason in breaks(old, new)]


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_released_modules_keep_their_names_and_arguments(release):
    header, *blocks = release.read_text().split("\n\n")
    assert (header, len(blocks) > 100) == (HEADER, True)
    found = [
        f"{module}: {fault}"
        for module, *lines in map(str.splitlines, blocks)
        for imported in [import_module(module)]
        for line in lines
        for fault in faults(imported, line)
    ]
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        ("loads(s * cls=)", None),
        ("JSONDecodeError(msg doc pos)", None),
        ("unloads", "is gone"),
        ("JSONDecoder.encode(self s)", "is gone"),
        ("loads(text)", "where it took"),
        ("loads(s cls=)", "where it took"),
        ("loads(s=)", "lost s="),
        ("loads(s * encoding=)", "lost encoding="),
        ("dump(obj)", "now needs fp"),
    ],
)
def test_each_kind_of_break_is_found(line, fault):
    found = faults(json, line)
    assert fault in found[0] if fault else not found


def defined(body):
    """The public names that statements define. What a module only imports is not its own."""
    for node in body:
        targets = getattr(node, "targets", None) or [getattr(node, "target", None)]
        names = [each.id for t in filter(None, targets) for each in ast.walk(t) if isinstance(each, ast.Name)]
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names = [node.name]
        yield from ((name, node) for name in names if not name.startswith("_"))


def lines_of(owner, body, prefix=""):
    for name, node in dict(defined(body)).items():
        found = getattr(owner, name, None)
        if found is None and not hasattr(owner, name) and name not in fields(owner):
            continue  # a protocol's annotation
        is_enum = inspect.isclass(found) and issubclass(found, Enum)
        words = arguments(found) if isinstance(node, ast.FunctionDef | ast.ClassDef) and not is_enum else None
        yield prefix + name + ("" if words is None else f"({' '.join(words)})")
        if isinstance(node, ast.ClassDef):
            # The arguments of a dataclass are its fields, and need no second line each.
            members = lines_of(found, node.body, f"{prefix}{name}.")
            yield from (line for line in members if line.rpartition(".")[2] not in set(fields(found)))


def public_modules(root=ROOT):
    """The name and the statements of each module whose path has no leading underscore."""
    for file in sorted(file for top in root.glob("*/__init__.py") for file in top.parent.rglob("*.py")):
        name = ".".join(["axlefmu", *file.relative_to(root).with_suffix("").parts]).removesuffix(".__init__")
        if "._" not in name:
            yield name, ast.parse(file.read_bytes()).body


def unlisted(modules):
    released = {}
    for release in RELEASES:
        for module, *lines in map(str.splitlines, release.read_text().split("\n\n")[1:]):
            released.setdefault(module, set()).update(line.partition("(")[0] for line in lines)
    listed = {name: getattr(kit, name) for kit in (axlefmu, axlefmu.models) for name in kit.__all__}
    for module, body in modules:
        if module not in released:
            yield module
            continue
        for name in sorted(dict(defined(body)).keys() - released[module]):
            if name not in listed or listed[name] is not getattr(import_module(module), name, None):
                yield f"{module}.{name}"


def test_no_new_name_is_public_unless_it_is_listed():
    found = list(unlisted(public_modules()))
    assert not found, "Start each with _, or list it in an __all__:\n" + "\n".join(found)


def test_each_kind_of_new_name_is_found(tmp_path):
    files = {
        "files/__init__.py": "",
        "files/atomic.py": "def write_atomically(): ...\ndef run(): ...\nLIMIT = _other = 1",
        "files/new.py": "",
        "files/_new.py": "plain = 1",
        "more/__init__.py": "",
        "_more/__init__.py": "plain = 1",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    expected = ["files.atomic.LIMIT", "files.atomic.run", "files.new", "more"]
    assert list(unlisted(public_modules(tmp_path))) == [f"axlefmu.{name}" for name in expected]


def test_an_old_path_serves_every_form_of_import():
    names = {}
    exec(
        "from axlefmu.files.values import *; from axlefmu.cli.report import page; import axlefmu.cli.plots",
        names,
    )
    assert names["write_values"] is axlefmu.write_values
    assert names["page"] is import_module("axlefmu._drawing.page")
    assert callable(axlefmu.cli.plots.run_figure)
    assert not hasattr(axlefmu.cli.plots, "no_figure")


def record():
    blocks = ["\n".join([name, *lines_of(import_module(name), body)]) for name, body in public_modules()]
    print("\n\n".join([HEADER, *blocks]))


if __name__ == "__main__":
    record()
