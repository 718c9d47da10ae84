# SPDX-License-Identifier: BSD-3-Clause
# Each target installs what it needs into $(VENV). Pass flags in ARGS.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo reproduce verify serve submission test lint benchmark

demo: $(VENV)/.base
	$(BIN)/python main.py $(ARGS)

reproduce verify: $(VENV)/.base
	$(BIN)/python main.py $@ $(ARGS)

serve: $(VENV)/.web
	$(BIN)/python main.py serve $(ARGS)

submission: $(VENV)/.base
	$(BIN)/python .ipol/submission/build.py $(ARGS)

test: $(VENV)/.dev
	OMP_NUM_THREADS=1 $(BIN)/python -m pytest -n auto --dist worksteal $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: $(VENV)/.dev
	$(BIN)/python -m benchmarks.speed $(ARGS)

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: EXTRAS =
$(VENV)/.web: EXTRAS = [web]
$(VENV)/.dev: EXTRAS = [dev,web,codecs,medical]
$(VENV)/.base $(VENV)/.web $(VENV)/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".$(EXTRAS)"
	touch $@
