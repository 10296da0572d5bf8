# Every target sets up what it needs, in .venv or in build.
PYTHON ?= python3
JOBS ?= 2
NEWEST := build/python-3.14
BIN := .venv/bin
FACTORPROOF := $(BIN)/python -m factorproof
CHECKER := $(BIN)/python -S -m checker

.PHONY: prove prove-interval prove-layers prove-record theorem certificates recheck formal formal-record
.PHONY: test test-slow test-docs test-newest test-slurm lint api figures benchmark clean

prove: build/main.nlp
	$(FACTORPROOF) prove main --bound 1.3371 -o build/main.cert
	$(CHECKER) build/main.cert --model $< --bound 1.3371

prove-interval: build/main.nlp
	$(FACTORPROOF) prove main --bound 1.3371 --method interval --jobs $(JOBS) --resume \
		-o build/main-interval.cert.gz
	$(CHECKER) build/main-interval.cert.gz --model $< --bound 1.3371 --jobs $(JOBS)

prove-layers: build/layers-3.nlp
	$(FACTORPROOF) prove layers-3 --bound 1.305 --jobs $(JOBS) --resume -o build/layers-3.cert.gz
	$(CHECKER) build/layers-3.cert.gz --model $< --bound 1.305 --jobs $(JOBS)

prove-record: .venv/installed
	$(FACTORPROOF) theorem --rounding soft --jobs $(JOBS) --save build/record

theorem: .venv/installed
	$(FACTORPROOF) theorem

# A refutation exits with 1, and is how a witness is made. `recheck` then pins every claim.
certificates: .venv/installed
	sed -n 's/^|.*`factorproof \(.*\)` |$$/\1/p' certificates/README.md | grep -E '$(ONLY)' | \
		while read -r words; do $(FACTORPROOF) $$words || [ $$? = 1 ] || exit 1; done
	$(MAKE) recheck

recheck: .venv/installed
	$(FACTORPROOF) theorem --bound 1.3370042 --check certificates
	$(FACTORPROOF) theorem --exact --check certificates
	$(FACTORPROOF) check certificates/main.witness --model main --bound 1.3370041 --witness
	$(FACTORPROOF) check certificates/main-interval.cert.gz --model main --bound 1.3371 --jobs $(JOBS)
	$(FACTORPROOF) check certificates/layers-2.cert.gz --model layers-2 --bound 1.3102
	$(FACTORPROOF) check certificates/layers-2.witness --model layers-2 --bound 1.310188 --witness
	$(FACTORPROOF) check certificates/layers-3.cert.gz --model layers-3 --bound 1.305 --jobs $(JOBS)
	$(FACTORPROOF) check certificates/layers-3.witness --model layers-3 --bound 1.304777 --witness
	$(FACTORPROOF) theorem --rounding soft --check certificates
	$(FACTORPROOF) theorem --rounding soft --layers 2 --check certificates
	$(FACTORPROOF) check certificates/soft-3-1.witness --model soft-3-1 --bound 1.2881 --witness
	$(FACTORPROOF) check certificates/soft-2-1.witness --model soft-2-1 --bound 1.2926 --witness

formal: .venv/installed
	$(BIN)/python -m prover.coq.replay build/formal certificates certificates/main.witness \
		certificates/layers-2.cert.gz --witness certificates/layers-2.witness --jobs $(JOBS)

formal-record: .venv/installed
	$(BIN)/python -m prover.coq.replay build/formal-record certificates/soft-3-*.cert.gz \
		certificates/soft-*-p.cert.gz --witness certificates/soft-3-1.witness --jobs $(JOBS)

test: .venv/installed-test
	$(BIN)/python -m pytest -q -n $(JOBS)

test-slow: .venv/installed-test
	$(BIN)/python -m pytest -q -n $(JOBS) -m slow

test-docs: .venv/installed-test
	$(BIN)/python -m pytest -q -n $(JOBS) -m "slow or not slow" tests/docs

test-newest: $(NEWEST)/installed
	$(NEWEST)/bin/python -m pytest -q -n $(JOBS)

test-slurm:
	PYTHON=$(PYTHON) bash tests/slurm/two_nodes.sh

lint: .venv/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

api: .venv/installed
	$(BIN)/python docs/scripts/api.py
	$(BIN)/python docs/scripts/notebook.py

figures: .venv/installed-test
	$(BIN)/python docs/scripts/figures.py

benchmark: .venv/installed-benchmark .venv/installed-cluster
	for script in checker_paths gallery bernstein completeness interval parallel layers speed tuning soft_layers rounding_speed kmedian maxsat; do \
		$(BIN)/python benchmarks/$$script.py || exit 1; done
	for run in record model 16 "128 300" "1024 0"; do $(BIN)/python benchmarks/cluster.py $$run || exit 1; done

clean:
	rm -rf build dist .venv *.egg-info

build/%.nlp: .venv/installed FORCE
	mkdir -p build
	$(FACTORPROOF) show $* > $@

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/installed-%: .venv/installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@

$(NEWEST)/bin/python:
	micromamba create --quiet --yes --prefix $(abspath $(NEWEST)) --channel conda-forge python=3.14 pip

$(NEWEST)/installed: pyproject.toml | $(NEWEST)/bin/python
	$(NEWEST)/bin/python -m pip install --quiet --disable-pip-version-check --editable ".[test]"
	touch $@

FORCE:
