# The demo, and the tests and benchmarks of the nodes.

.PHONY: demo

demo: build
	@$(WITH_DEPS) exec $(PYTHON) scripts/demo.py
