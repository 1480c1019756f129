PYTHON ?= python3
BIN := .venv/bin

.PHONY: run app test test-oldest lint docs tutorials bench

run: .venv/.product
	$(BIN)/airhes run practical-pilot

app: .venv/.app
	$(BIN)/airhes serve

test: .venv/.dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2 --dist worksteal

test-oldest: .venv-oldest/.dev
	.venv-oldest/bin/pytest -q $(or $(TESTS),-n 2)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.docs
	$(BIN)/python -m docs.tools.tutorials --check
	$(BIN)/python -m sphinx --quiet --fresh-env --fail-on-warning docs docs/_build
	@echo "Open docs/_build/index.html"

tutorials: .venv/.product
	$(BIN)/python -m docs.tools.plant_drawing
	$(BIN)/python -m docs.tools.tutorials $(PAGES)

bench: .venv/.bench
	$(BIN)/python -m tests.benchmarks

.venv/.product: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.app: .venv/.product
	$(BIN)/python -m pip install --quiet --editable ".[app]"
	touch $@

.venv/.dev: .venv/.product
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@

.venv/.docs: .venv/.product
	$(BIN)/python -m pip install --quiet --editable ".[docs]"
	touch $@

.venv/.bench: .venv/.dev
	$(BIN)/python -m pip install --quiet --editable ".[bench]"
	touch $@

# Each "name>=version" of pyproject.toml is installed as "name==version", so bounds that contradict each other fail here.
.venv-oldest/.dev: pyproject.toml
	$(PYTHON) -m venv --clear .venv-oldest
	sed '/^\[build-system]/,/^$$/d' $< | grep -oE '"[A-Za-z][^" ]*>=[0-9.]+"' | sed 's/"//g; s/>=/==/' > .venv-oldest/pins.txt
	.venv-oldest/bin/python -m pip install --quiet --requirement .venv-oldest/pins.txt --editable ".[dev]"
	touch $@
