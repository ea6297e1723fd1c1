# make gazebo   fetch Gazebo's physics engine into .deps/, and build bin/khjb-gazebo, through which khjb reaches it
# make test NO_GAZEBO=1   leave out its tests, on a system that has no packages of it

.PHONY: gazebo
ifndef NO_GAZEBO
  TAGS += gazebo
  TEST_NEEDS += bin/khjb-gazebo
  ros-test: bin/khjb-gazebo
endif

GAZEBO := .deps/gazebo

gazebo: build bin/khjb-gazebo

$(GAZEBO)/.fetched: scripts/fetch-gazebo.sh
	@echo "Fetching Gazebo's physics engine into $(GAZEBO)" >&2
	@scripts/fetch-gazebo.sh $(GAZEBO)
	@touch $@

bin/khjb-gazebo: internal/sim/gazebo/engine/main.cc scripts/build-gazebo.sh $(GAZEBO)/.fetched
	@mkdir -p bin
	scripts/build-gazebo.sh $(GAZEBO) $@
