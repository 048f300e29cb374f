PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv-lowest

# These start clusters, a browser or many processes, compile afresh, or wait for exact solvers.
SLOW_TESTS := \
	tests/analysis/report \
	tests/analysis/risk/test_stress_command.py \
	tests/api/test_findings.py \
	tests/api/test_notebook.py \
	tests/cli/test_plan.py \
	tests/experiments/clusters \
	tests/experiments/dispatch/test_dispatcher.py \
	tests/experiments/test_best_known.py \
	tests/experiments/test_faults.py \
	tests/experiments/test_sweeping.py \
	tests/kernels/common/test_cache.py \
	tests/kernels/common/test_compile.py \
	tests/planning/own/test_finding.py \
	tests/planning/test_workers.py \
	tests/problems/test_against_cpsat.py \
	tests/problems/test_third_problem.py \
	tests/released \
	tests/test_main_commands.py \
	tests/test_manual.py \
	tests/toolkit/solving/exact

.PHONY: sweep test test-quick test-lowest lint

sweep: .venv/installed
	$(BIN)/pipeline sweep

test: .venv/installed-dev
	$(BIN)/pytest -n 2

# As prerequisites, the slow tests cannot be renamed and stay on the list.
test-quick: .venv/installed-dev $(SLOW_TESTS)
	$(BIN)/pytest -n 2 $(addprefix --ignore=,$(SLOW_TESTS)) -k "not latex_compiles"

test-lowest: $(LOWEST)/installed
	PYTHONDONTWRITEBYTECODE= $(LOWEST)/bin/pytest -n 2 tests/test_main_commands.py \
		tests/experiments/clusters/test_local.py tests/experiments/clusters/test_queues.py \
		-k "main_commands or dashboard or pbs_job"

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.12")'
	@$(PYTHON) -c 'import platform, sys; sys.exit((sys.platform, platform.machine()) == ("darwin", "x86_64") and sys.version_info >= (3, 14) and "On an Intel Mac, numba needs Python 3.13 or earlier: try make PYTHON=python3.13")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@$(BIN)/python -m compileall -q pipeline kernels
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	@$(BIN)/python -m compileall -q pipeline kernels
	@touch $@ .venv/installed

# The oldest versions that pyproject.toml allows. Some have wheels only for Python 3.11.
$(LOWEST)/installed: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet uv hypothesis pytest pytest-xdist
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) \
		--resolution lowest-direct --requirement pyproject.toml \
		--extra cluster --extra cpsat --extra dashboard
	@touch $@
