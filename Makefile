PYTHON ?= python3
BIN = .venv/bin

.PHONY: demo test lint bench

demo: .venv/.runs
	@$(BIN)/nanofluids compare "Al2O3[5vol%,40nm]/water;k=buongiorno;mu=batchelor" \
		--diameter 1.09mm --length 306mm --inlet 25degC --heat-flux 6.5kW/m^2 --re 1500

test: .venv/.tests
	$(BIN)/python -m pytest -q

lint: .venv/.tests
	$(BIN)/python -m pip install -q -e ".[lint]"
	$(BIN)/ruff check .
	$(BIN)/mypy

bench: .venv/.tests
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/scaling.py

.venv/.runs: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q -e .
	@touch $@

.venv/.tests: .venv/.runs
	$(BIN)/python -m pip install -q -e ".[test]"
	@touch $@
