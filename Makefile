PYTHON ?= python3
BIN := .venv/bin
# Pages, tests and workers already run side by side, so each keeps to one thread.
export OMP_NUM_THREADS ?= 1

.PHONY: book test lint results bench baselines

book: .venv/book.stamp  ## The book, in _build/html
	$(BIN)/python -m book.build

test: .venv/test.stamp  ## Every test; those on real surveys need POVLIB_DATA
	$(BIN)/python -m pytest -n 2 --dist loadfile
	$(BIN)/python -m pytest --nbval --nbval-current-env tests/baselines

lint: .venv/test.stamp  ## Style, types, and the direction of imports
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

results: .venv/book.stamp  ## povlib/data/stored/, from POVLIB_DATA; optionally MACRO=DIR and STUDIES="A B"
	$(BIN)/python -m book.recompute $(if $(MACRO),--macro "$(MACRO)") $(STUDIES)

bench: .venv/bench.stamp  ## povlib/data/benchmarks/, from POVLIB_DATA; optionally PARTS="costs speed"
	$(BIN)/python -m benchmarks $(PARTS)

baselines: .venv/test.stamp  ## nbval's baselines, after a result was meant to change
	$(BIN)/python tests/make_baselines.py

EXTRAS_book := book,demo,raster
EXTRAS_test := $(EXTRAS_book),paper,test
EXTRAS_bench := paper,bench

.venv/%.stamp: pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[$(EXTRAS_$*)]"
	touch $@
