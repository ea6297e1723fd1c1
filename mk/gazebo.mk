# make gazebo   fetch Gazebo's physics engine into .deps/, and build bin/khjb-gazebo, through which khjb reaches it

.PHONY: gazebo
TAGS += gazebo
TEST_NEEDS += bin/khjb-gazebo

GAZEBO := .deps/gazebo
GAZEBO_LIBRARIES := $(CURDIR)/$(GAZEBO)/libraries
GAZEBO_HEADERS := eigen3 sdformat-12.3 $(addprefix ignition/,cmake2 common4 math6 physics5 plugin1 utils1)

gazebo: build bin/khjb-gazebo

$(GAZEBO)/.fetched: scripts/fetch-gazebo.sh
	@echo "Fetching Gazebo's physics engine into $(GAZEBO)" >&2
	@scripts/fetch-gazebo.sh $(GAZEBO)
	@touch $@

# An old-style rpath also serves the plugin, which is loaded while running.
bin/khjb-gazebo: internal/gazebo/engine/main.cc $(GAZEBO)/.fetched
	@mkdir -p bin
	g++ -std=c++17 -Wall -Wextra $< -o $@ $(addprefix -isystem $(GAZEBO)/usr/include/,$(GAZEBO_HEADERS)) \
		-DDART_PLUGIN='"$(GAZEBO_LIBRARIES)/libignition-physics5-dartsim-plugin.so.5"' \
		-L"$(GAZEBO_LIBRARIES)" -Wl,--disable-new-dtags -Wl,-rpath,"$(GAZEBO_LIBRARIES)" \
		-lignition-physics5 -lignition-plugin1-loader -lignition-plugin1 -lignition-common4 -lignition-math6 -lsdformat12
