PYTHON ?= python3
# `make test PINS=` in a fresh clone takes the newest versions that pyproject.toml allows.
PINS ?= -r requirements.txt
NOTEBOOKS ?= $(wildcard book/*.ipynb)

BIN := .venv/bin
READY := .venv/.ready
INSTALL = install --quiet $(PINS) --editable ".[book,lab,dev]"
TOOLS := .lint/node_modules/.bin
SCRIPTS := book/predprey/_explore/static book/predprey/_static
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4

# Every core has a process of its own, so more threads would only wait for one another.
book test check notebooks: export OPENBLAS_NUM_THREADS ?= 1
# The checks start Python hundreds of times.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: book pdf check test lint lint-scripts lab bench notebooks clean

book: $(READY)
	$(BIN)/jupyter-book build . --warningiserror --nitpick --keep-going

pdf: book
	cd tests && ../$(BIN)/python -m printing.make_pdf

check: lint
	$(PYTEST) --unit

# The browser tests read the site, so it is built first.
test: $(READY)
	$(MAKE) --jobs=2 lint book
	$(PYTEST)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
ifneq ($(CI)$(shell command -v npm),)
	$(MAKE) lint-scripts
else
	@echo "The JavaScript was not checked: that needs Node and npm."
endif

lint-scripts: $(TOOLS)/tsc
	$(TOOLS)/eslint --config .lint/eslint.config.js --max-warnings 0 $(SCRIPTS)
	$(TOOLS)/prettier --print-width 100 --check $(SCRIPTS:%='%/**/*.{js,ts}')
	$(TOOLS)/tsc --project .lint

lab: $(READY)
	$(BIN)/jupyter lab book

bench: book
	$(BIN)/python tests/benchmarks/run.py

notebooks: $(READY)
	$(BIN)/python tests/store_outputs.py $(NOTEBOOKS)

clean:
	rm -rf _build

# uv takes a fraction of pip's time, but cannot use a mirror that only pip's settings name.
$(READY): requirements.txt pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet $(PINS:-r=--constraint) uv
	$(BIN)/uv pip $(INSTALL) --python .venv || $(BIN)/python -m pip $(INSTALL)
	touch $@

$(TOOLS)/tsc: .lint/package-lock.json
	npm ci --prefix .lint --no-audit --no-fund
	touch $@
