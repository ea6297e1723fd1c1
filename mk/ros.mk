# The demo, and the tests and benchmarks of the nodes.

.PHONY: demo ros-test bench-latency bench-soak bench-margins
TEST_TARGETS += ros-test

demo: build
	@$(WITH_DEPS) exec $(PYTHON) scripts/demo.py

# The peers are rclpy programs. The nodes that they talk to run under the race detector.
ros-test: build deps
	$(WITH_DEPS) go build -race $(GO_TAGS) -o build/race/ ./nodes/learner ./nodes/controller ./nodes/simulator
	$(WITH_DEPS) KHJB_NODES=build/race $(PYTHON) -m pytest --quiet -p xdist nodes/tests $(OPTIONS)

bench-latency bench-soak: bench-%: build
	$(WITH_DEPS) go run $(GO_TAGS) ./bench/ros $* $(OPTIONS)

bench-margins: build library
	$(WITH_DEPS) PATH="$(CURDIR)/bin:$$PATH" PYTHONPATH="$(CURDIR)/bench/outside:$(CURDIR)/libkhjb/tests:$$PYTHONPATH" \
		$(PYTHON) bench/ros/margins.py $(OPTIONS)
