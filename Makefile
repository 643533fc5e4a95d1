PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python -c requirements.txt
# Tests run side by side, so BLAS must not keep threads spinning.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest
SIDE_BY_SIDE := $(MAKE) --no-print-directory -j 2
# Notebooks must find this environment's kernel, not another one on the PATH.
export PATH := $(CURDIR)/$(BIN):$(PATH)
# Python compiles a package when it is first imported, and must be free to keep the result.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: engines book test quick test-site verdicts lint lint-js sync lab bench
.PHONY: published store paper-scale real-cells clean

engines: $(READY)
	$(BIN)/python .ci/engines.py

book:
	@$(SIDE_BY_SIDE) engines .venv/.with-book
	CPMLIB_FRESH=$(FRESH) $(BIN)/jupyter-book build . --all -W -n --keep-going

test:
	@$(SIDE_BY_SIDE) engines lint
	$(PYTEST) -n 2 --dist loadfile --no-loadscope-reorder
	$(BIN)/python .ci/chapters.py -n 2 --maxschedchunk 1

quick: lint
	$(BIN)/pytest -q -m "not slow"

lint: .venv/.with-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# Only this needs Node.
lint-js:
	mkdir -p _build/eslint && cp .ci/eslint/* _build/eslint
	npm ci --silent --prefix _build/eslint
	_build/eslint/node_modules/.bin/eslint -c _build/eslint/eslint.config.mjs cpmlib book/_static

# A browser's tests spend part of their time waiting, so three share two cores.
test-site: book .venv/.with-test-site
	$(PYTEST) -n 3 --dist worksteal -o addopts= tests/browser tests/site

verdicts: book
	$(BIN)/python .ci/verdicts.py

sync: .venv/.with-book
	$(BIN)/python .ci/derive.py

lab: .venv/.with-lab
	JUPYTER_CONFIG_PATH="$(CURDIR)/.ci" $(BIN)/jupyter lab $(LAB_OPTIONS)

bench: .venv/.with-bench .venv/.with-test-site
	$(BIN)/python benchmarks/bench.py
	$(BIN)/python benchmarks/release.py
	$(BIN)/python benchmarks/own_rules.py
	$(BIN)/python benchmarks/in_page.py

published: .venv/.with-book
	$(BIN)/python .ci/published.py

store: engines published
	CPMLIB_FRESH=$(FRESH) $(BIN)/python .ci/store.py

paper-scale: engines .venv/.with-book
	$(BIN)/python .ci/store.py --samples $(SAMPLES)

real-cells: .venv/.with-data
	$(BIN)/python notebooks/data/real_data.py

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	@echo "Installing cpmlib and what it needs into .venv."
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -c requirements.txt uv
	$(INSTALL) -e .
	@touch $@

# One group of the optional dependencies in pyproject.toml.
.venv/.with-%: $(READY)
	@echo "Installing the packages for '$*' into .venv."
	$(INSTALL) -r pyproject.toml --extra $*
	@touch $@
