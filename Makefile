PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: install demo test test-fast lint options pins

install: $(VENV)/.installed

demo: install
	$(BIN)/rcawatch demo

test: $(VENV)/.installed-test
	$(BIN)/pytest --numprocesses 2

test-fast: $(VENV)/.installed-test
	$(BIN)/pytest --numprocesses 2 -m "not slow"

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

options: install
	$(BIN)/python docs/write_options.py

# Resolve the newest versions in an empty environment. Run this with the oldest supported Python.
pins:
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/python -m pip install --quiet --editable '.[test,lint]'
	{ head -n 1 constraints.txt && build/pins/bin/python -m pip freeze --all --exclude pip --exclude-editable; } > build/pins.txt
	mv build/pins.txt constraints.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("rcawatch needs Python 3.11 or later. Name one, as in: make PYTHON=python3.12 demo")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing into $(VENV), which takes a minute or two the first time"
	$(INSTALL) --constraint constraints.txt --editable .
	@# Editors follow a path, but not the import hook that the install adds.
	@echo '$(CURDIR)/.imports' > "$$($(BIN)/python -c 'import sysconfig; print(sysconfig.get_path("purelib"))')/rcawatch-imports.pth"
	@touch $@

$(VENV)/.installed-%: $(VENV)/.installed
	$(INSTALL) --constraint constraints.txt --editable '.[$*]'
	@touch $@
