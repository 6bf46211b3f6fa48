PYTHON ?= $(shell command -v python3.11 || command -v python3)
BIN := .venv/bin

.PHONY: demo demo-run demo-build install-compiler install-package test search lint check benchmarks generated clean

# Launch a car on split ice, and meanwhile build the FMUs and the Modelica package into dist/.
demo: .venv/has-compiler
	@PYTHONDONTWRITEBYTECODE= $(MAKE) --no-print-directory -j2 demo-run demo-build
	@grep -Ev '^(Building|Writing) ' .venv/build.log

demo-run:
	$(BIN)/axlefmu run split-mu
	@echo "Open results/split-mu/report.html. Meanwhile, the FMUs are built for every platform."

demo-build:
	@nice $(BIN)/python build.py > .venv/build.log 2>&1 || { cat .venv/build.log; false; }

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
	@$(MAKE) --no-print-directory -j2 install-compiler install-package
	rm -rf .venv/typed && mkdir .venv/typed && ln -s ../.. .venv/typed/axlefmu
	touch $@

# The compiler has more files than all else together, and depends on nothing. So it is unpacked beside that.
install-compiler:
	$(BIN)/python -m pip install --quiet "$$(sed -n 's/^compiler = \["\(.*\)"\]/\1/p' pyproject.toml)"

# The demo compiles the modules that it imports, which are a small part of those that pip would.
install-package:
	$(BIN)/python -m pip install --quiet --no-compile -e ".[sweep]"

.venv/has-test: .venv/has-compiler
	$(BIN)/python -m pip install --quiet -e ".[formats,test]"
	$(if $(PYTHONDONTWRITEBYTECODE),$(BIN)/python -m compileall -qq -j0 .venv/lib || true)
	touch $@

.venv/has-lint: .venv/has-test
	$(BIN)/python -m pip install --quiet -e ".[lint]"
	touch $@

# The other FMI hosts. They have no wheels for some platforms, and their tests skip without them.
.venv/has-hosts: .venv/has-test
	$(BIN)/python -m pip install --quiet -e ".[hosts]"
	touch $@
