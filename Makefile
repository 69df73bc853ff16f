PYTHON ?= python3
IN_VENV := .venv/bin/python -m

.PHONY: all quick standard verify test test-quick lint scores renew-scores bench report

all: .venv/base
	$(IN_VENV) snakemake

quick: .venv/base
	$(IN_VENV) snakemake --config quick=true

standard: .venv/bm3d
	$(IN_VENV) snakemake standard

verify: .venv/base
	$(IN_VENV) snakemake verify

report: all
	$(IN_VENV) snakemake --report report.html

# Under PYTHONDONTWRITEBYTECODE, each process that the tests start would parse the source anew.
test: .venv/development
	$(IN_VENV) compileall -q algorithms experiments
	$(IN_VENV) pytest -n auto --dist worksteal

test-quick: .venv/development
	$(IN_VENV) pytest -n auto --dist worksteal --quick

lint: .venv/development
	$(IN_VENV) ruff check .
	$(IN_VENV) ruff format --check .
	$(IN_VENV) mypy

scores: .venv/development
	$(IN_VENV) scores --jobs 2

renew-scores: .venv/development
	$(IN_VENV) scores --jobs 2 --renew

bench: .venv/peers
	$(IN_VENV) benchmarks

.venv/pyvenv.cfg:
	@$(PYTHON) scripts/check_platform.py
	$(PYTHON) -m venv .venv

.venv/base: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(IN_VENV) pip install --quiet --constraint constraints.txt --editable ".[science]"
	touch $@

.venv/development: pyproject.toml constraints.txt | .venv/pyvenv.cfg
	$(IN_VENV) pip install --quiet --constraint constraints.txt --editable ".[science,test,bench]"
	touch $@ .venv/base

# Where the package cannot be had, the workflow leaves out the study that needs it.
.venv/bm3d: .venv/base
	@echo "Installing bm3d, whose licence allows only non-commercial use."
	-$(IN_VENV) pip install --quiet --constraint constraints.txt --editable ".[bm3d]" && touch $@

# SCICO brings JAX and some sixty other packages, which the tests do without. prox_tv may not build.
.venv/peers: .venv/development
	$(IN_VENV) pip install --quiet --constraint constraints.txt --editable ".[peers]"
	-$(IN_VENV) pip install --quiet --constraint constraints.txt --editable ".[prox-tv]"
	touch $@
