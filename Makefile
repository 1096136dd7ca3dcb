# Needs Python 3.11 or later. Every target first makes .venv with the pinned versions.
PYTHON ?= python3
CORES ?= 8
IN_VENV = . .venv/bin/activate &&
SNAKEMAKE = $(IN_VENV) snakemake --cores $(CORES)
WITH_PEERS = $(IN_VENV) PYTHONPATH=.venv/peers

.PHONY: figures test lint docs validation all_trials extensions report gallery benchmark benchmark-smallest peers

figures: .venv/installed
	$(SNAKEMAKE)

validation all_trials extensions: .venv/installed
	$(SNAKEMAKE) $@

test: .venv/installed
	$(IN_VENV) pytest --numprocesses auto --dist worksteal

lint: .venv/installed
	$(IN_VENV) ruff check . && ruff format --check . && mypy && lint-imports && snakemake --lint

# The manual as a searchable site, which opens at site/html/index.html. Every warning is an error.
docs: .venv/installed
	rm -rf site
	$(IN_VENV) python docs/site_build/gather_pages.py site/pages
	$(IN_VENV) sphinx-build --quiet --fail-on-warning --conf-dir docs/site_build site/pages site/html

report: figures
	$(IN_VENV) snakemake --report report.html

MORSE_PICTURES = convergence whole_spectrum
# The committed article and pictures are copies, so that a fresh clone finds no target already made.
gallery: .venv/installed
	$(SNAKEMAKE) all validation extensions
	$(SNAKEMAKE) $(MORSE_PICTURES:%=figures/studies/morse/%.png) --configfile examples/studies/morse.yaml
	cp figures/*.png docs/gallery/
	for name in $(MORSE_PICTURES); do cp figures/studies/morse/$$name.png docs/gallery/morse_$$name.png; done
	cp results/replication.md docs/

benchmark: peers
	$(WITH_PEERS) python benchmarks/run.py

# Every part of the benchmark once, with its energies checked; and a moment's tuning of a copy.
benchmark-smallest: peers
	$(WITH_PEERS) python benchmarks/run.py --smallest
	cp benchmarks/settings.json results/benchmark_smallest/
	$(WITH_PEERS) python benchmarks/tune.py 0.1 two_body results/benchmark_smallest/settings.json

peers: .venv/peers/installed

# The peers go in a folder of their own, and without their dependencies. So they cannot move a pinned
# version, and iDEA does not bring JupyterLab, which it never imports.
PEERS = import tomllib; project = tomllib.load(open("pyproject.toml", "rb"))["project"]; \
	print(*project["optional-dependencies"]["benchmark"])
.venv/peers/installed: .venv/installed
	rm -rf .venv/peers
	.venv/bin/pip install --quiet --no-deps --target .venv/peers $$(.venv/bin/python -c '$(PEERS)')
	touch $@

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "softiga needs Python 3.11 or later: make PYTHON=...")'
	$(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet --requirement requirements.txt --editable .
	touch $@
