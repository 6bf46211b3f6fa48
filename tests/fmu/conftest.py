"""Seeded parameters and inputs for any model, and a C compiler."""

import random
import shutil
import subprocess
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pytest
from support import Fmu, require_host

from axlefmu.fmu.flavours import Flavour
from axlefmu.fmu.interface import by_array, interface_of
from axlefmu.fmu.native.compiler import fmi_headers
from axlefmu.models.catalogue import MODELS
from axlefmu.models.checks import checks_of
from axlefmu.models.variables import with_values

ROOT = Path(__file__).parents[2]
USUAL_RANGES = {
    "N.m": (-200, 200),
    "rad/s": (-40, 40),
    "rad/s2": (-20, 20),
    "kg.m2": (0, 0.3),
    "K": (270, 370),
    "rad": (-0.1, 0.1),
    "m": (-0.01, 0.01),
    "m/s": (-10, 10),
    "s": (0, 0.2),
    "N.m/rad": (0, 500),
}


def usual_value(spec, rng):
    if spec.type != "Real":
        return rng.randint(*((0, 1) if spec.type == "Boolean" else (int(spec.low), int(spec.high))))
    low, high = USUAL_RANGES.get(spec.unit, (-1, 1))
    value = rng.uniform(max(low, spec.low), min(high, spec.high))
    return value if spec.allows(value) else spec.default


def _changes(model, rng, seed):
    """Groups of new parameter values: a table's belong together, and any other stands alone."""
    groups, count = {}, None
    for name, entries in by_array(interface_of(model).parameters):
        spec, table = entries[0].variable.spec, name.rpartition(".")[0]
        if name.endswith("_count") and spec.description.startswith("Points in use"):
            count = rng.randint(2, min(4, spec.high))
            groups.setdefault(table, {})[name] = count
        elif name != entries[0].variable.name:
            values = [usual_value(spec, rng) for _ in range(count or min(len(entries), 4**3))]
            names = (entry.variable.name for entry in entries)
            groups[table] |= dict(zip(names, sorted(values) if count else values, strict=False))
            count = None
        elif spec.choices:  # in turn, so that a few seeds meet them all
            groups[name] = {name: 1 + (seed + len(name)) % len(spec.choices)}
        elif spec.type == "Real" and spec.default:
            value = spec.default * rng.uniform(0.95, 1.05)
            groups[name] = {name: value if spec.allows(value) else spec.default}
        elif spec.type != "Real" or rng.random() < 0.5:
            groups[name] = {name: usual_value(spec, rng)}
    return list(groups.values())


def _accepted(model, groups, kept):
    """As many of the groups as the model's checks allow, found by halving."""
    tried = kept | {name: value for group in groups for name, value in group.items()}
    if all(check.holds for check in checks_of(with_values(model.parameters, tried))):
        return tried
    if len(groups) == 1:
        return kept
    half = len(groups) // 2
    return _accepted(model, groups[half:], _accepted(model, groups[:half], kept))


@dataclass
class Experiment:
    name: str
    start: dict
    """Parameters, and the first inputs."""
    steps: list
    """Each step's size and inputs."""

    def run(self, flavour):
        """The outputs at the start and after each step."""
        with Fmu(self.name, self.start, flavour) as fmu:
            return [fmu.outputs(), *self.follow(fmu, self.steps)]

    @staticmethod
    def follow(fmu, steps):
        rows = []
        for size, inputs in steps:
            fmu.set(inputs)
            fmu.step(size)
            rows.append(fmu.outputs())
        return rows


@cache
def _experiment(name, seed=0, length=60):
    model, rng = MODELS[name], random.Random(f"{name} {seed}")
    specs = {entry.variable.name: entry.variable.spec for entry in interface_of(model).inputs}
    # Tables go first, since other choices need them to be filled.
    parameters = _accepted(model, sorted(_changes(model, rng, seed), key=len, reverse=True), {})
    constants = model.derive(with_values(model.parameters, parameters))

    def inputs():
        # A pedal is often not pressed at all, and a controller may act only then.
        released = {
            name: 0 for name, spec in specs.items() if spec.low == spec.default == 0 and rng.random() < 0.4
        }
        values = {name: usual_value(spec, rng) for name, spec in specs.items()} | released
        for dropped in [None, *rng.sample(list(specs), len(specs))]:
            if dropped:
                values[dropped] = specs[dropped].default
            if all(c.holds for c in model.input_checks(constants, with_values(model.inputs, values))):
                break
        return values

    sizes = (1e-3, 1e-3, 2e-4, 7.3e-3, 0.0)
    steps = [(rng.choice(sizes), inputs() if i % 3 == 0 else {}) for i in range(length)]
    return Experiment(name, parameters | inputs(), steps)


@pytest.fixture(scope="session")
def experiment():
    return _experiment


@pytest.fixture(params=MODELS)
def name(request):
    return request.param


@pytest.fixture(params=list(Flavour))
def flavour(request):
    return request.param


@pytest.fixture(scope="session")
def gcc():
    require_host(sys.platform == "linux" and shutil.which("gcc"), "needs gcc on Linux")

    def run(output, *arguments):
        subprocess.run(["gcc", f"-I{fmi_headers()}", "-o", output, *arguments, "-lm", "-ldl"], check=True)
        return output

    return run


@pytest.fixture
def copied_package(tmp_path):
    """A copy of the package, to edit. Python imports it when it runs in the copy's parent folder."""
    package = tmp_path / "copy" / "axlefmu"
    for folder in ("_settings", "files", "fmu", "models"):
        shutil.copytree(ROOT / folder, package / folder, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "__init__.py").touch()
    return package


@pytest.fixture(scope="session")
def run_python():
    """Run code in a process of its own, which must end cleanly, and give what it prints."""

    def run(code, *arguments, **options):
        prelude = f"import sys; sys.path.append({str(ROOT / 'tests')!r})\n"
        command = [sys.executable, "-c", prelude + code, *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=600, **options)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run
