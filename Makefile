# Each target makes the virtual environment it needs. Only Python 3.11 or later is required.

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
OLDEST := $(VENV)/oldest
ON_ALL_CORES := --numprocesses=auto --maxprocesses=4 --dist=loadfile

.PHONY: lab site test test-oldest test-site lint bench notebooks

# ARGS goes to the tool, as in: make test ARGS="-k stepper"
lab: $(VENV)/.installed-lab
	$(BIN)/jupyter lab --notebook-dir=. $(if $(filter 0,$(shell id -u)),--allow-root) $(ARGS) notebooks/00-tour.ipynb

site: $(VENV)/.installed-site
	$(BIN)/lampi site notebooks -o _site
	$(BIN)/python -m http.server --bind 127.0.0.1 --directory _site $(ARGS)

test: $(VENV)/.installed-dev
	$(BIN)/pytest $(ON_ALL_CORES) $(ARGS)

# The core and the kernel, on the lower bounds in pyproject.toml. Tests on generated input are slow,
# and tell nothing more about a library.
test-oldest: $(OLDEST)/.installed
	$(OLDEST)/bin/pytest $(ON_ALL_CORES) -m 'not hypothesis' -k 'not a_thousand_cells' \
		$(addprefix --ignore=tests/,browser notebooks kernel/test_installation.py) $(ARGS)

# It needs Node.js and the package registries. For every lesson, and not only the tour: ARGS="-k lesson"
test-site: $(VENV)/.installed-dev
	$(BIN)/pytest tests/site/browser -k 'tour or not lesson' $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

bench: $(VENV)/.installed-dev
	$(BIN)/python -m compileall -q core lampi_kernel
	$(BIN)/python benchmarks/run.py $(ARGS)

notebooks: $(VENV)/.installed-dev
	$(BIN)/python notebooks/rebuild.py $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("lampi needs Python 3.11 or later. Name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

# An editable install still copies the kernelspec and the lab extension, so it follows them.
INSTALLED := pyproject.toml $(shell find lampi_kernel -name '*.js' -o -name '*.json')
INSTALL := pip install --disable-pip-version-check

# llvmlite has no wheel for some platforms, and lampi works without it.
$(VENV)/.installed-%: $(INSTALLED) | $(BIN)/pip
	$(BIN)/$(INSTALL) --editable '.[$*,cluster]'
	$(BIN)/$(INSTALL) --only-binary=llvmlite --editable '.[native]' \
		|| echo "Going on without llvmlite, so without native code."
	$(BIN)/python -m compileall -q core lampi_kernel
	touch $@

$(OLDEST)/.installed: $(INSTALLED) | $(BIN)/pip
	$(PYTHON) -m venv --clear $(OLDEST)
	$(OLDEST)/bin/python .ci/lower_bounds.py >$(OLDEST)/pins.txt
	$(OLDEST)/bin/$(INSTALL) --quiet --requirement $(OLDEST)/pins.txt --editable '.[test]'
	touch $@
