# make bench-paths [PARTS="two_poles scaling …"]   learns the problems that need paths, and scores them on the true system
# make paths-reference   finds the 3-D quadrotor's best known costs again, with IPOPT

.PHONY: bench-paths paths-reference

bench-paths: build deps
	go test -c -o build/paths/core.test ./core
	PYTHONPATH="$(CURDIR)/bench/outside:$(CURDIR)/bench/cases" $(PYTHON) bench/paths/figures.py $(PARTS)

paths-reference: .deps/peers/.fetched
	@mkdir -p build
	.deps/peers/bin/python bench/paths/reference.py >build/quadrotor_3d.csv
	mv build/quadrotor_3d.csv bench/cases/problems/
