PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test captures conformance bench clean clean-kernels

demo: .venv/installed
	$(BIN)/navrx demo

test: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m compileall -q dsp gnss dme ils uat navrx
	$(BIN)/pytest -q -n 2 --dist loadfile

captures: .venv/installed
	$(BIN)/python captures/remake.py

conformance: .venv/installed-dev
	$(BIN)/navrx conform --full --pages docs/conformance $(CONFORM)

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks

clean-kernels:
	find dsp gnss dme ils uat navrx -name '*.nb[ci]' -delete

clean: clean-kernels
	rm -rf .venv build dist

$(BIN)/pip:
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "navrx needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@ .venv/installed
