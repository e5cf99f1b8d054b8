PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
# The tests run the compiled loops with index checks, from a cache of their own.
CHECKED := NUMBA_BOUNDSCHECK=1 NUMBA_CACHE_DIR=$(CURDIR)/.venv/checked-loops
WARM_UP := $(BIN)/python -m dagcert.certify.warm_up
CHROMIUM ?= $(shell command -v chromium || command -v chromium-browser || command -v google-chrome)
HAS_COQ := command -v coqc >/dev/null || command -v rocq >/dev/null
AS_ROOT = $(if $(filter 0,$(shell id -u)),,sudo)

.PHONY: install demo picture lint test browser test-browser test-installs coq formal mutation

install: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "dagcert needs Python 3.11 or later: run make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e ".[dev]"
	$(BIN)/python -m compileall -q dagcert formal fuzz certify solver proofs_check
	@echo 'Compiling the search; this takes some seconds.'
	$(CHECKED) $(WARM_UP) & $(WARM_UP) && wait $$!
	touch $@

demo: $(INSTALLED)
	@mkdir -p build
	$(BIN)/dagcert solve examples/pipeline.json -o build/pipeline.cert.json
	$(BIN)/dagcert check build/pipeline.cert.json
	$(BIN)/dagcert report build/pipeline.cert.json -o build/pipeline.html

picture: demo
	$(BIN)/dagcert report build/pipeline.cert.json -o docs/pipeline.svg

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

test: lint
	$(CHECKED) $(BIN)/pytest -q -n 2

# Playwright drives the Chromium on PATH, or the one that CHROMIUM names. Without either, apt installs it.
browser: $(INSTALLED)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e ".[browser]"
	@test -n "$(CHROMIUM)" || command -v apt-get >/dev/null || { echo 'Install Chromium, and set CHROMIUM to its path.'; exit 1; }
	test -n "$(CHROMIUM)" || { $(AS_ROOT) apt-get update -qq && $(AS_ROOT) apt-get install -qq --no-install-recommends chromium fonts-liberation; }

test-browser: browser
	CHROMIUM="$(CHROMIUM)" $(BIN)/pytest -q -m browser tests/test_reporting

coq:
	@$(HAS_COQ) || command -v apt-get >/dev/null || { echo 'Install Coq 8.16, and put coqc on the PATH.'; exit 1; }
	$(HAS_COQ) || { $(AS_ROOT) apt-get update -qq && $(AS_ROOT) apt-get install -qq --no-install-recommends coq; }

# Builds the proofs file by file in build/formal, and then tests the command and the two checkers' agreement.
formal: $(INSTALLED) coq
	mkdir -p build/formal
	cp -p formal/theories/*.v formal/theories/_CoqProject build/formal
	cd build/formal && $$(command -v coq_makefile || echo rocq makefile) -f _CoqProject -o Makefile && $(MAKE) -s -j2
	$(BIN)/pytest -q -n 2 -m formal tests/test_formal

# Installs the last commit as a wheel and from git, each into a fresh environment. It takes some minutes.
test-installs: $(INSTALLED)
	$(BIN)/pytest -q -m installs tests/test_packaging tests/test_solver/test_compiled.py

mutation: $(INSTALLED)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e ".[mutation]"
	$(BIN)/python -m benchmarks.mutation
