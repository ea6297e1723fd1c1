# These need a shell that has sourced a ROS 2 with ros2_control and ros2_controllers.
# make plugin-test    run the plugin and the node under a real controller manager; part of make test in such a shell
# make bench-plugin   time the plugin's update() for ten minutes [OPTIONS="--seconds 60"]

.PHONY: plugin plugin-test bench-plugin
ifneq ($(wildcard $(addsuffix /share/controller_manager,$(subst :, ,$(AMENT_PREFIX_PATH)))),)
  TEST_TARGETS += plugin-test
endif

plugin:
	@scripts/build-plugin.sh build/plugin

# Humble comes with pytest 6, which ignores the pythonpath in pytest.ini.
plugin-test: plugin
	. build/plugin/setup.sh && PYTHONPATH="$(CURDIR)/nodes/tests:$$PYTHONPATH" python3 -m pytest --quiet khjb_controllers/tests $(OPTIONS)

bench-plugin: plugin
	. build/plugin/setup.sh && PYTHONPATH="nodes/tests:$$PYTHONPATH" python3 khjb_controllers/tests/timing.py $(OPTIONS)
