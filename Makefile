PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin

.PHONY: demo test search lint check benchmarks generated clean

# Launch a car on split ice, and then build the FMUs and the Modelica package into dist/.
demo: .venv/has-compiler
	$(BIN)/axlefmu run split-mu
	@echo "Open results/split-mu/report.html. Meanwhile, the FMUs are built for every platform."
	$(BIN)/python build.py

test: .venv/has-test
	$(BIN)/python -m pytest -n auto --dist loadfile

# The long random searches, which `make test` samples.
search: .venv/has-test
	$(BIN)/python -m pytest -n auto -m long

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p axlefmu
	$(BIN)/lint-imports

# The built-in scenarios against their baselines.
check: .venv/has-compiler
	$(BIN)/axlefmu check --built-in --baseline tests/baselines

benchmarks: .venv/has-test
	status=0; for script in benchmarks/*.py; do echo "== $$script"; $(BIN)/python $$script || status=1; done; exit $$status

# The committed files that come from the models. Read their diff before you commit it.
generated: .venv/has-test
	$(BIN)/axlefmu reference --out docs/reference
	$(BIN)/axlefmu validation --out docs/validation.md
	$(BIN)/axlefmu check --built-in --baseline tests/baselines --update
	$(BIN)/axlefmu run split-mu --variant open --variant torsen --variant quaife --out build/picture
	cp build/picture/plot.png docs/split-mu.png

clean:
	rm -rf .venv build dist results

$(BIN)/python:
	$(PYTHON) -m venv .venv

# Type checkers know a package by its folder's name, and a clone may have any.
.venv/has-compiler: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[compiler,sweep]"
	rm -rf .venv/typed && mkdir .venv/typed && ln -s ../.. .venv/typed/axlefmu
	touch $@

.venv/has-test: .venv/has-compiler
	$(BIN)/python -m pip install --quiet -e ".[formats,test]"
	touch $@

.venv/has-lint: .venv/has-test
	$(BIN)/python -m pip install --quiet -e ".[lint]"
	touch $@

# The other FMI hosts. They have no wheels for some platforms, and their tests skip without them.
.venv/has-hosts: .venv/has-test
	$(BIN)/python -m pip install --quiet -e ".[hosts]"
	touch $@
