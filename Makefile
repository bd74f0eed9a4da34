PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile
# pip would compile on one core, and the packages' tests too. Like pip, this skips what fails.
COMPILE := $(BIN)/python -m compileall -qq -j 0 -x /tests/ $(VENV)/lib || true
PINS ?= --constraint constraints.txt
LOWEST ?= build/lowest

.PHONY: install demo test test-fast test-lowest install-lowest lint options pins

install: $(VENV)/.installed

demo: install
	$(BIN)/rcawatch demo

test: $(VENV)/.installed-test
	$(BIN)/pytest --numprocesses 2

test-fast: $(VENV)/.installed-test
	$(BIN)/pytest --numprocesses 2 -m "not slow"

# The demo gets a Prefect home of its own, since a newer Prefect may have migrated the user's.
test-lowest: install-lowest
	rm -rf $(LOWEST)/demo $(LOWEST)/prefect
	PREFECT_HOME=$(abspath $(LOWEST))/prefect $(LOWEST)/bin/rcawatch demo --dir $(LOWEST)/demo
	$(LOWEST)/bin/pytest --numprocesses 2

# The oldest releases that pyproject.toml allows a user, with the newest test tools that suit them.
# Run this with the oldest supported Python, since they may have no wheels for a later one.
install-lowest: | $(LOWEST)/bin/uv
	$(LOWEST)/bin/uv pip compile --quiet --python $(LOWEST)/bin/python --resolution lowest-direct \
		--extra dask --extra postgres pyproject.toml > $(LOWEST)/versions.txt
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST)/bin/python --compile-bytecode \
		--constraint $(LOWEST)/versions.txt --editable '.[test]'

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

$(LOWEST)/bin/uv:
	$(PYTHON) -m venv $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check uv

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("rcawatch needs Python 3.11 or later. Name one, as in: make PYTHON=python3.12 demo")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing into $(VENV), which takes about a minute the first time"
	$(INSTALL) $(PINS) --editable . || { echo "The install failed. If a pinned version has no wheel for this machine, try: make PINS= install. See docs/install.md." >&2; exit 1; }
	@# Editors follow a path, but not the import hook that the install adds.
	@echo '$(CURDIR)/.imports' > "$$($(BIN)/python -c 'import sysconfig; print(sysconfig.get_path("purelib"))')/rcawatch-imports.pth"
	@$(COMPILE)
	@touch $@

$(VENV)/.installed-%: $(VENV)/.installed
	$(INSTALL) $(PINS) --editable '.[$*]'
	@$(COMPILE)
	@touch $@
