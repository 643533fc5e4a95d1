PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
# Notebooks must find this environment's kernel, not another one on the PATH.
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: engines book test quick test-site verdicts lint sync lab bench paper-scale real-cells clean

engines: $(READY)
	$(BIN)/python .ci/engines.py

book: engines
	$(BIN)/jupyter-book build . --all -W -n --keep-going

test: lint engines
	$(BIN)/pytest -n 2 --dist loadfile
	$(BIN)/python .ci/chapters.py

quick: lint
	$(BIN)/pytest -q -m "not slow"

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

test-site: book
	$(BIN)/pytest -n 2 --dist loadfile -o addopts= tests/browser tests/site

verdicts: book
	$(BIN)/python .ci/verdicts.py

sync: $(READY)
	$(BIN)/python .ci/sync.py

lab: $(READY)
	JUPYTER_CONFIG_PATH="$(CURDIR)/.ci" $(BIN)/jupyter lab $(LAB_OPTIONS)

bench: $(READY)
	$(BIN)/pip install --quiet -c requirements.txt -e ".[bench]"
	$(BIN)/python benchmarks/bench.py
	$(BIN)/python benchmarks/release.py
	$(BIN)/python benchmarks/own_rules.py
	$(BIN)/python benchmarks/in_page.py

paper-scale: $(READY)
	$(BIN)/python notebooks/data/make_stored.py $(SAMPLES)

real-cells: $(READY)
	$(BIN)/python notebooks/data/real_data.py

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r requirements.txt -e .
	touch $@
