# Each target makes the virtual environment it needs. Only Python 3.11 or later is required.

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: lab test lint bench notebooks

# ARGS goes to the tool, as in: make test ARGS="-k stepper"
lab: $(VENV)/.installed-all
	$(BIN)/jupyter lab --notebook-dir=. $(if $(filter 0,$(shell id -u)),--allow-root) $(ARGS) notebooks/00-tour.ipynb

test: $(VENV)/.installed-dev
	$(BIN)/pytest --numprocesses=auto --maxprocesses=4 --dist=loadfile $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

bench: $(VENV)/.installed-all
	$(BIN)/python -m compileall -q core lampi_kernel
	$(BIN)/python benchmarks/run.py $(ARGS)

notebooks: $(VENV)/.installed-dev
	$(BIN)/python notebooks/rebuild.py $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("lampi needs Python 3.11 or later. Name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

# An editable install still copies the kernelspec and the lab extension, so it follows them.
$(VENV)/.installed-%: pyproject.toml $(shell find lampi_kernel -name '*.js' -o -name '*.json') | $(BIN)/pip
	$(BIN)/pip install --disable-pip-version-check --editable '.[$*]'
	$(BIN)/python -m compileall -q core lampi_kernel
	touch $@
