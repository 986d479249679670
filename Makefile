PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# assets/, pipelines/ and sql/ are installed inside averted/. The checks of imports and types need them there.
TREE := build/installed
VERSIONS_DIR ?= /tmp/averted-versions
TESTS ?= -n 2

.PHONY: run test lint install install-dev docs messages lock test-versions test-lowest test-newest

run: install
	$(BIN)/averted demo

test: install-dev
	$(BIN)/python -m pytest $(TESTS)

lint: install-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf $(TREE) && mkdir -p $(TREE)
	cp -Rp averted pyproject.toml $(TREE) && cp -Rp assets pipelines sql $(TREE)/averted
	cd $(TREE) && $(abspath $(BIN))/lint-imports --no-cache && $(abspath $(BIN))/mypy --cache-dir $(CURDIR)/.mypy_cache

docs: install-dev
	$(BIN)/python docs/generate.py

# `make messages LANGUAGE_CODE=pt` starts the catalogue of a further language.
messages: install-dev
	$(BIN)/python tools/messages.py $(LANGUAGE_CODE)

install: $(VENV)/installed-to-run

install-dev: $(VENV)/installed

$(VENV)/installed: EXTRAS := [dev]
$(VENV)/installed $(VENV)/installed-to-run: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile -c constraints.txt -e ".$(EXTRAS)"
	@# pip would compile on one core. Some libraries ship files that are not meant to compile.
	-$(BIN)/python -m compileall -qq -j 0 $(VENV)/lib averted assets pipelines
	touch $@ $(VENV)/installed-to-run

# Needs uv. Not part of CI: these ignore constraints.txt, and so depend on what has been published.
test-versions: test-lowest test-newest

test-lowest: RESOLUTION := lowest-direct
test-newest: RESOLUTION := highest
test-lowest test-newest:
	uv venv --quiet --clear --python $(PYTHON) $(VERSIONS_DIR)/$@
	uv pip install --compile-bytecode --python $(VERSIONS_DIR)/$@ --resolution $(RESOLUTION) -e ".[test]"
	$(VERSIONS_DIR)/$@/bin/python -m pytest $(TESTS)

# Needs uv. The flags keep addresses out of the file.
lock:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 --no-header --no-annotate -o constraints.txt
