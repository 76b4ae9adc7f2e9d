PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest --numprocesses=auto --maxprocesses=4

.PHONY: run test test-exhaustive lint bench

run: .venv/.product
	$(BIN)/tranchelab serve $(ARGS)

test: .venv/.tools
	$(PYTEST) -m 'not exhaustive' $(ARGS)

test-exhaustive: .venv/.tools
	$(PYTEST) -m exhaustive $(ARGS)

lint: .venv/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.tools .venv/.peer .venv/.ore
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/pip:
	$(PYTHON) -m venv .venv

# FinancePy is GPL and pins its own numba, so it gets an environment of its own.
.venv/.peer: | $(BIN)/pip
	$(PYTHON) -m venv .venv/peer
	.venv/peer/bin/pip install --quiet 'financepy==1.1.2'
	touch $@

.venv/.ore: | $(BIN)/pip
	$(PYTHON) -m venv .venv/ore
	.venv/ore/bin/pip install --quiet 'open-source-risk-engine==1.8.17.0'
	touch $@

.venv/.product .venv/.tools: pyproject.toml | $(BIN)/pip

.venv/.product:
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.tools: tests/install_system_tools.sh
	$(BIN)/pip install --quiet --editable '.[dev]'
	sh tests/install_system_tools.sh $(BIN)
	touch $@ .venv/.product
