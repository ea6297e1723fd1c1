# make install [PREFIX=~/.local]   install khjb, with the ROS 2 and the MuJoCo that it needs
# make install-gazebo [PREFIX=…]   add Gazebo's physics engine to an installation
# make uninstall [PREFIX=…]
# make dist                        archive the last commit in dist/
# make portable                    build khjb alone, with no cgo, for each platform; or one, as in portable-linux-arm64

.PHONY: install install-gazebo uninstall dist install-test portable
TEST_TARGETS += install-test

PREFIX ?= $(HOME)/.local
# Not every shell expands the ~ in PREFIX=~/khjb. The environment carries any other character safely.
install install-gazebo uninstall: export KHJB_PREFIX = $(if $(filter ~/%,$(firstword $(PREFIX))),$(HOME)$(patsubst ~%,%,$(PREFIX)),$(or $(PREFIX),$(error PREFIX is empty)))
RELEASE := khjb-$(shell sed -n 's|.*<version>\(.*\)</version>|\1|p' packaging/package.xml)

install-gazebo:
	@test -x "$$KHJB_PREFIX/lib/khjb/khjb" || { echo "install khjb into $$KHJB_PREFIX first" >&2; exit 1; }
	scripts/fetch-gazebo.sh "$$KHJB_PREFIX/lib/khjb/gazebo"
	scripts/build-gazebo.sh "$$KHJB_PREFIX/lib/khjb/gazebo" "$$KHJB_PREFIX/lib/khjb/khjb-gazebo"

install:
	$(if $(DESTDIR),$(error DESTDIR cannot be used: the installed files hold their own paths, so install straight into PREFIX))
	@packaging/install.sh "$$KHJB_PREFIX" $(FETCHED_ROS)

uninstall:
	@test -f "$$KHJB_PREFIX/share/khjb/installed.txt" || { echo "make install has put nothing in $$KHJB_PREFIX" >&2; exit 1; }
	@while IFS= read -r file; do rm -f "$$file"; done <"$$KHJB_PREFIX/share/khjb/installed.txt"
	rm -rf "$$KHJB_PREFIX/lib/khjb" "$$KHJB_PREFIX/share/khjb"

dist:
	@test -e .git || { echo "make dist needs a git clone" >&2; exit 1; }
	@git diff --quiet HEAD || echo "Changes that are not committed are left out." >&2
	@mkdir -p dist
	git archive --prefix=$(RELEASE)/ -o dist/$(RELEASE).tar.gz HEAD

install-test: deps
	$(PYTHON) -m pytest --quiet packaging/tests

# Without cgo, khjb has the equations, command and logs systems.
PLATFORMS := linux-amd64 linux-arm64 darwin-arm64 darwin-amd64 windows-amd64
portable: $(addprefix portable-,$(PLATFORMS))

portable-%:
	@scripts/check-go.sh
	CGO_ENABLED=0 GOOS=$(word 1,$(subst -, ,$*)) GOARCH=$(word 2,$(subst -, ,$*)) go build -buildvcs=auto -o dist/$*/ ./cmd/khjb
