# make bench-cases [CASES="boost maglev …"] scores the reference problems against their best known costs.
# make bench-timing compares the lattice solver's timing model with this machine.

.PHONY: bench-cases bench-timing

bench-cases: build $(VENV)/.cases
	$(PYTHON) bench/cases/regress.py $(CASES)

bench-timing: .deps/env.sh
	$(WITH_DEPS) go test $(GO_TAGS) -run '^$$' -bench TimingModel -benchtime 1x ./core/internal/solve/tune

$(VENV)/.cases: scripts/requirements/cases.txt $(VENV)/.fetched
	$(PYTHON) -m pip install --quiet --disable-pip-version-check -r $<
	@touch $@
