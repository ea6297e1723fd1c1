# make bench-rigs [OPTIONS="short late sticky balancing"]   learns flawed lab rigs from their logs, and runs them
# make bench-hardware   learns from each set of a real pendulum's logs, and compares with a physical fit

.PHONY: bench-rigs bench-hardware rigs-test
TEST_TARGETS += rigs-test
RIGS := PYTHONPATH="$(CURDIR)/bench/outside:$(CURDIR)/libkhjb/tests" $(PYTHON)

bench-rigs: build deps library
	$(RIGS) bench/rigs/rigs.py $(OPTIONS)

bench-hardware:
	go test -run '^$$' -bench HardwareLogs -benchtime 1x ./core

rigs-test: build deps library
	$(RIGS) -m pytest --quiet bench/rigs
