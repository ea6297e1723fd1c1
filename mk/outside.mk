# make bench-outside [TASKS="gymnasium_pendulum …"] [OPTIONS="--episodes 10 …"]
# learns other people's benchmarks, and scores each in its own environment.

.PHONY: bench-outside outside-deps outside-test
TEST_NEEDS += $(VENV)/.gymnasium
TEST_TARGETS += outside-test

bench-outside: outside-deps
	$(PYTHON) bench/outside/table.py $(TASKS) $(OPTIONS)

outside-deps: build $(VENV)/.outside

outside-test: build deps $(VENV)/.gymnasium
	$(PYTHON) -m pytest --quiet bench/outside

$(VENV)/.outside: scripts/requirements/outside.txt $(VENV)/.fetched
	$(PYTHON) -m pip install --quiet --disable-pip-version-check -r $< -c scripts/requirements/simulators.txt
	@touch $@

$(VENV)/.gymnasium: scripts/requirements/outside.txt $(VENV)/.fetched
	$(PYTHON) -m pip install --quiet --disable-pip-version-check -c $< gymnasium
	@touch $@
