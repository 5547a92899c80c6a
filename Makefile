# A thin front: the work is in the Snakefile. docs/reproducing.md describes the targets and variables.

PYTHON ?= python3
BIN := .venv/bin
CARRY_OUT := $(BIN)/python workflow/scripts/make.py
# Adds the named files of locks/ to .venv, if they are not there yet.
ADD := $(BIN)/python workflow/scripts/setup_env.py
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n 2 --dist loadfile --no-loadscope-reorder --nbval --nbval-current-env
# Those on real data would lose their stored outputs without it.
NOTEBOOKS := $(filter-out $(if $(wildcard data/o1/*),,%/o1.ipynb %/08_real_data.ipynb),$(wildcard notebooks/figures/*.ipynb notebooks/tutorials/*.ipynb notebooks/walkthrough/*.ipynb))
# These reach the scripts through the environment, so that no shell reads them as commands.
# `value` keeps make itself from reading a $ in a run's name.
override RUN := $(value RUN)
export RUN SET SEED PROFILE CORES CLAIMS O1_DATA SEARCH BENCH WITH

GOALS := all figures audit robustness fig1 fig2 fig3 fig4 fig5 fig6 calibration end_to_end mesh formulas uncertain_phase o1 verify compare reference
.PHONY: $(GOALS) help setup lab course site search lint test test-slow test-all bench notebooks lock clean
.NOTPARALLEL:

$(GOALS): setup
	@$(CARRY_OUT) $@

results/%: setup
	@$(CARRY_OUT) $@

help:
	@awk -F ' *[|] *' '/^[|] `(make|[A-Z])/ { gsub(/`|[][]|[(][^)]*[)]/, ""); print $$2 "\n    " $$3 }' docs/reproducing.md

setup:
	@$(PYTHON) workflow/scripts/setup_env.py $$WITH

lab: setup
	@$(ADD) lab
	@$(BIN)/python workflow/scripts/build_course.py
	$(BIN)/python -m jupyterlab --config workflow/lab/jupyter_lab_config.py

course: setup
	@$(ADD) course
	@$(BIN)/python workflow/scripts/build_course.py

site: all
	@$(ADD) site
	@$(BIN)/python workflow/scripts/build_site.py

search: setup
	@$(ADD) search gwf
	@$(BIN)/python -m cwbayes search $${CORES:+--cores "$$CORES"} $${PROFILE:+--profile "$$PROFILE"} $${SEARCH:+"$$SEARCH"}

lint: setup
	@$(ADD) test course site search
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/lint-imports --no-logo

test: lint
	@$(ADD) sampler gwf lalsuite
	$(PYTEST) -m "not slow" tests notebooks/tutorials

test-slow: setup
	@$(ADD) test course site search sampler gwf lalsuite
	$(PYTEST) -m slow tests notebooks/figures notebooks/walkthrough notebooks/tutorials

test-all: test test-slow

bench: setup
	@$(ADD) test search sampler gwf lalsuite
	$(BIN)/python benchmarks/run.py $$BENCH

notebooks: setup
	@$(ADD) lab
	$(BIN)/python workflow/scripts/run_notebook.py $(NOTEBOOKS)

lock: setup
	$(BIN)/python workflow/scripts/lock.py
	$(BIN)/python workflow/scripts/check_platforms.py

clean:
	find results -mindepth 1 -maxdepth 1 ! -name reference ! -name course -exec rm -rf {} +
