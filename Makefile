PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint

demo: $(VENV)/.ready
	$(BIN)/compgeno demo demo --force

test: $(VENV)/.ready-to-test
	$(BIN)/pytest -n auto

# A second environment, with numpy 2: the opentrons extra holds the first to numpy 1.26.
lint: $(VENV)-lint/.ready
	$(VENV)-lint/bin/ruff check .
	$(VENV)-lint/bin/ruff format --check .
	$(VENV)-lint/bin/mypy

$(VENV)/.ready: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable '.[opentrons]'
	touch $@

$(VENV)/.ready-to-test: $(VENV)/.ready
	$(BIN)/pip install --quiet --editable '.[opentrons,test]'
	touch $@

$(VENV)-lint/.ready: pyproject.toml
	$(PYTHON) -m venv $(VENV)-lint
	$(VENV)-lint/bin/pip install --quiet --editable '.[lint]'
	touch $@
