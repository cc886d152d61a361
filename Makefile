PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo test lint docs constraints

install: .venv/installed

# uv is several times faster than pip here. Compiled bytecode halves Prefect's start-up.
.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv --clear .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -c constraints.txt -e ".[dev]" \
		|| $(BIN)/python -m pip install --quiet -c constraints.txt -e ".[dev]"
	touch $@

demo: install
	$(BIN)/crewsched run examples/line165.csv --rules porto-alegre

test: install lint .venv/oldest-duckdb
	$(BIN)/pytest -n 2 --dist loadfile

# The oldest client that must open the warehouse. Its test is skipped where it has no wheel.
.venv/oldest-duckdb: .venv/installed
	-$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --only-binary :all: \
		--target $@ duckdb==1.0.0

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32 & $(BIN)/mypy && wait $$!
	$(BIN)/lint-imports

docs: install
	$(BIN)/python -m connectors.warehouse.manual > docs/views.md
	$(BIN)/python -m crewsched.checking.names > docs/breaches.md

# Pins the newest versions that resolve together, for every platform and Python that we support.
constraints:
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras --upgrade \
		--no-header --no-annotate pyproject.toml -o constraints.txt
