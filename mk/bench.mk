# make bench runs khjb beside Drake, CasADi and NumPy, and writes the table in docs/benchmarks.md.
# make bench-optima finds the reference costs of the pendulum and the cartpole.
# make bench-linalg times our linear algebra beside gonum's.

.PHONY: bench bench-optima bench-linalg
PEERS := .deps/peers

bench: build $(PEERS)/.fetched
	$(PEERS)/bin/python bench/peers/compare.py --write docs/benchmarks.md

$(PEERS)/.fetched: scripts/requirements/peers.txt
	python3 -m venv $(PEERS)
	$(PEERS)/bin/python -m pip install --quiet --disable-pip-version-check -r $<
	@touch $@

bench-optima: build
	@mkdir -p build
	bin/khjb learn params/cartpole.yaml -o build/cartpole.khjb
	go run ./bench/optima build/cartpole.khjb $(OPTIONS)

bench-linalg:
	go test -run '^$$' -bench BesideGonum -benchtime 5x ./core/internal/numeric/linalg
