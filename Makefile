# Needs Python 3.11 or later. Every target first makes .venv with the pinned versions.
PYTHON ?= python3
CORES ?= 8
IN_VENV = . .venv/bin/activate &&
SNAKEMAKE = $(IN_VENV) snakemake --cores $(CORES)

.PHONY: figures test lint validation extensions report gallery benchmark

figures: .venv/installed
	$(SNAKEMAKE)

validation extensions: .venv/installed
	$(SNAKEMAKE) $@

test: .venv/installed
	$(IN_VENV) pytest --numprocesses auto --dist worksteal

lint: .venv/installed
	$(IN_VENV) ruff check . && ruff format --check . && mypy && lint-imports && snakemake --lint

report: figures
	$(IN_VENV) snakemake --report report.html

# The committed pictures are copies, so that a fresh clone finds no target already made.
gallery: .venv/installed
	$(SNAKEMAKE) all validation extensions
	cp figures/*.png docs/gallery/

benchmark: .venv/installed
	.venv/bin/pip install --quiet --editable '.[benchmark]'
	$(IN_VENV) python benchmarks/run.py

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "softiga needs Python 3.11 or later: make PYTHON=...")'
	$(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet --requirement requirements.txt --editable .
	touch $@
