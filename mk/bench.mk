# make bench runs khjb beside Drake, CasADi and NumPy, and writes the table in docs/benchmarks.md.

.PHONY: bench
PEERS := .deps/peers

bench: build $(PEERS)/.fetched
	$(PEERS)/bin/python bench/peers/compare.py --write docs/benchmarks.md

$(PEERS)/.fetched: scripts/requirements/peers.txt
	python3 -m venv $(PEERS)
	$(PEERS)/bin/python -m pip install --quiet --disable-pip-version-check -r $<
	@touch $@
