# make bench-dense   times the dense solver beside the same algebra in NumPy and SciPy
# make bench-logs    times learning from up to an hour of logs at 1 kHz

.PHONY: bench-dense bench-logs

bench-dense: $(VENV)/.scipy
	go test -run '^$$' -bench Pendulum -benchtime 3x ./core/internal/dense
	$(PYTHON) bench/peers/dense_numpy.py

bench-logs:
	go test -run '^$$' -bench Learn -benchtime 1x ./internal/logs

$(VENV)/.scipy: $(VENV)/.fetched
	$(PYTHON) -m pip install --quiet --disable-pip-version-check -c scripts/requirements/simulators.txt numpy scipy
	@touch $@
