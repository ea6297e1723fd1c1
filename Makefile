# make demo    learn and swing up a pendulum, a cartpole and a cart with two poles over ROS 2
# make build   leave the programs and setup.sh in bin/
# make test    run the linters and every test
#
# ROS_DISTRO=kilted fetches Kilted in place of Jazzy. A sourced ROS 2 is used as it is.
# All that is fetched goes into .deps/.

.DEFAULT_GOAL := build
.DELETE_ON_ERROR:
.PHONY: build clean deps lint test go-test FORCE

SOURCED_ROS := $(shell scripts/sourced-ros.sh)
ifeq ($(SOURCED_ROS),)
  ROS_DISTRO ?= jazzy
  FETCHED_ROS := $(ROS_DISTRO)
  VENV := .deps/$(ROS_DISTRO)
else ifeq ($(origin ROS_DISTRO),command line)
  $(error this shell has sourced the ROS 2 in $(SOURCED_ROS): leave out ROS_DISTRO, or use a fresh shell)
else
  VENV := .deps/sourced$(subst /,-,$(SOURCED_ROS))
  # ROS's own plugins, such as Humble's launch_testing, keep a recent pytest from starting.
  export PYTEST_DISABLE_PLUGIN_AUTOLOAD := 1
endif

PYTHON := $(VENV)/bin/python
STATICCHECK_VERSION := v0.8.2
STATICCHECK := .deps/staticcheck-$(STATICCHECK_VERSION)/staticcheck
PROGRAMS := $(wildcard ./cmd/khjb ./nodes/learner ./nodes/controller ./nodes/simulator)
SOURCES := $(filter-out bin/ build/ dist/,$(wildcard */))

# Starts a recipe that needs ROS or MuJoCo.
WITH_DEPS := . .deps/env.sh &&

# The files in mk/ add to these: Go build tags, what tests need, and further tests.
# Without netgo and osusergo, programs that use no C of ours get the C libraries but not their rpath.
TAGS := ros mujoco netgo osusergo
TEST_NEEDS :=
TEST_TARGETS :=
include $(wildcard mk/*.mk)

comma := ,
GO_TAGS = -tags $(subst $() ,$(comma),$(strip $(TAGS)))

build: .deps/env.sh
	$(WITH_DEPS) go build -buildvcs=auto $(GO_TAGS) -o bin/ $(PROGRAMS)
	$(PYTHON) scripts/environment.py --run bin >bin/setup.sh

deps: .deps/env.sh $(VENV)/.tools

lint: deps $(STATICCHECK) $(TEST_NEEDS)
	@unformatted=$$(gofmt -l $(SOURCES)) && test -z "$$unformatted" || \
		{ echo "run gofmt -w on: $$unformatted" >&2; exit 1; }
	go run ./scripts/density $(SOURCES)
	go vet ./...
	$(WITH_DEPS) go vet $(GO_TAGS) ./...
	$(WITH_DEPS) $(STATICCHECK) $(GO_TAGS) ./...
	$(PYTHON) -m ruff check
	$(PYTHON) -m ruff format --check
	$(PYTHON) -m mypy

test: lint go-test $(TEST_TARGETS)

go-test: build deps $(TEST_NEEDS)
	$(WITH_DEPS) go test $(GO_TAGS) ./...
	go test -short -tags noasm ./internal/spec/expression ./core/internal/numeric/...

clean:
	rm -rf bin build dist

$(VENV)/.fetched: scripts/fetch.sh scripts/fetch-mujoco.sh scripts/requirements/simulators.txt $(wildcard scripts/requirements/$(FETCHED_ROS).txt)
	@scripts/fetch.sh $(VENV) $(FETCHED_ROS)
	@touch $@

$(VENV)/.msgs: $(VENV)/.fetched scripts/build-msgs.sh $(wildcard msgs/*.* msgs/msg/*)
	@scripts/build-msgs.sh $(VENV)
	@touch $@

$(VENV)/.tools: $(VENV)/.fetched scripts/requirements/tools.txt
	$(PYTHON) -m pip install --quiet --no-cache-dir --disable-pip-version-check -r scripts/requirements/tools.txt
	@touch $@

# Written every time, because it follows ROS_DISTRO.
.deps/env.sh: $(VENV)/.msgs FORCE
	@scripts/prerequisites.sh
	@$(PYTHON) scripts/environment.py --build --run bin >$@.new && mv $@.new $@

$(STATICCHECK):
	GOBIN="$(CURDIR)/$(@D)" go install honnef.co/go/tools/cmd/staticcheck@$(STATICCHECK_VERSION)
