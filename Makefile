# Each target makes the environment that it needs in .venv, from Python 3.11 or later alone.
PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

.PHONY: demo test test-long lint bench accuracy docs

demo: .venv/.gis
	$(BIN)/gridsolar demo --overwrite

test: .venv/.test
	$(PYTEST) -m "not long"

test-long: .venv/.test
	$(PYTEST) -m long

lint: .venv/.test .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.bench
	$(BIN)/python -m benchmarks.speed

accuracy: .venv/.accuracy
	$(BIN)/python -m benchmarks.accuracy

# The site, in site/. `.venv/bin/mkdocs serve` shows it while you write.
docs: .venv/.docs
	$(BIN)/python docs/generate.py
	$(BIN)/mkdocs build --strict --quiet

$(BIN)/pip:
	$(PYTHON) -m venv .venv

# .venv/.NAME records that the extra NAME is installed.
.venv/.%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[$*]'
	@touch $@
