# make bench-verdicts [OPTIONS="--joints 1-2 --seeds 0-9"]   checks khjb's verdicts on random robots, in MuJoCo
# make bench-three-joints   does the same for the robots in bench/cases/three_joints, which must all pass

.PHONY: bench-verdicts bench-three-joints verdicts-test
TEST_TARGETS += verdicts-test
VERDICTS := PYTHONPATH="$(CURDIR)/bench/outside" $(PYTHON)

bench-verdicts: build
	$(VERDICTS) bench/verdicts/verdicts.py $(OPTIONS)

bench-three-joints: build
	$(VERDICTS) bench/verdicts/verdicts.py bench/cases/three_joints/*.xml $(OPTIONS)

verdicts-test: build deps
	$(VERDICTS) -m pytest --quiet bench/verdicts
