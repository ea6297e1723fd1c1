# make library   build the C library into build/libkhjb/

.PHONY: library library-test
TEST_TARGETS += library-test

library:
	libkhjb/build.sh build/libkhjb

library-test: build deps library
	$(PYTHON) -m pytest --quiet libkhjb/tests $(OPTIONS)
