# Each target sets up the environment that it needs, in .venv.
PYTHON ?= python3
DEMO ?= demo
BIN := .venv/bin
PYTEST := $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

.PHONY: demo test quick lint docs site constraints validate bench bench-large clean

demo: .venv/.installed
	$(BIN)/upandgo demo $(DEMO)

test: .venv/.installed-dev
	$(PYTEST)

quick: .venv/.installed-dev
	$(PYTEST) -m "not slow"

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.installed-dev
	$(BIN)/python -m docs.generate

site: .venv/.installed-dev
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs . build/site
	@echo "Open build/site/docs/index.html"

# Run it after installing other versions into .venv, once the tests pass with them.
constraints: $(BIN)/python
	{ echo '# The tested versions, written by `make constraints`.'; \
	  $(BIN)/python -m pip freeze --exclude-editable; } > constraints.txt

validate: .venv/.installed-dev
	$(BIN)/python -m validation

bench: .venv/.installed-dev
	$(BIN)/python -m benchmarks

bench-large: .venv/.installed-dev
	$(BIN)/python -m benchmarks.large

clean:
	rm -rf .venv build dist

$(BIN)/python:
	$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 14) and "upandgo needs Python 3.11, 3.12 or 3.13: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable .
	touch $@

.venv/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	$(BIN)/python -m compileall -q src
	touch $@ .venv/.installed
