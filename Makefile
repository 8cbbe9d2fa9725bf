PYTHON ?= python3
# `make test PINS=` in a fresh clone takes the newest versions that pyproject.toml allows.
PINS ?= -r requirements.txt
NOTEBOOKS ?= $(wildcard book/*.ipynb)

BIN := .venv/bin
READY := .venv/.ready

.PHONY: book test lint lab bench notebooks clean

book: $(READY)
	$(BIN)/jupyter-book build . --warningiserror --nitpick --keep-going

# The browser tests read the site, so it is built first.
test: lint book
	$(BIN)/pytest --numprocesses auto --maxprocesses 4

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

lab: $(READY)
	$(BIN)/jupyter lab book

bench: $(READY)
	$(BIN)/python tests/benchmarks/run.py

notebooks: $(READY)
	$(BIN)/python tests/store_outputs.py $(NOTEBOOKS)

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet $(PINS) --editable ".[book,lab,dev]"
	touch $@
