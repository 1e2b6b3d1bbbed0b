# Needs only Python 3.11 to 3.14 and make. Every target sets up what it needs.

PYTHON ?= python3
UV := .tools/bin/uv
BIN := .venv/bin
INSTALLED := .venv/.installed
export PATH := $(PATH):$(CURDIR)/.tools/redis/bin

.PHONY: redis setup demo test lint proto bench lock

setup: $(INSTALLED)

demo: $(INSTALLED) | out/appliances
	$(BIN)/loopwright front out/appliances --objectives cost,co2 --time-limit 50 --out out/appliances-result

test: $(INSTALLED) redis
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadgroup $(ARGS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

proto: $(INSTALLED)
	proto/generate

bench: $(INSTALLED)
	$(BIN)/python -m benchmarks $(ARGS)

lock: | $(UV)
	$(UV) pip compile --quiet --universal --python-version 3.11 --no-header \
		--group dev pyproject.toml --output-file requirements.lock $(ARGS)

redis: | $(UV)
	@sh .ci/obtain-redis .tools/redis

# Written once, so that the demo can be edited and run again.
out/appliances: | $(INSTALLED)
	$(BIN)/loopwright example appliances $@

$(UV):
	$(PYTHON) -m venv .tools
	.tools/bin/python -m pip install --quiet uv

$(BIN)/python: | $(UV)
	$(UV) venv --quiet --python .tools/bin/python .venv

# Without bytecode and the compiled loops, the first solve would spend its time limit on compiling.
$(INSTALLED): pyproject.toml requirements.lock | $(UV) $(BIN)/python
	$(UV) pip install --quiet --python .venv --compile-bytecode --requirement requirements.lock --editable .
	$(BIN)/python scripts/compile_search.py
	touch $@
