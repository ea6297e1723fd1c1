# make bench-release [BASELINE=commit]   times learning and acting beside the last release, which it builds from git

.PHONY: bench-release
BASELINE ?= 6696090

bench-release: build $(VENV)/.gymnasium $(VENV)/.cases
	rm -rf build/release && mkdir -p build/release/source
	git archive $(BASELINE) | tar -x -C build/release/source
	rm -f build/release/source/core/*_test.go
	cp core/planning_bench_test.go build/release/source/core/
	cp -r internal/base/cputime build/release/source/internal/base/
	$(WITH_DEPS) go -C build/release/source build $(GO_TAGS) -o ../khjb ./cmd/khjb
	go -C build/release/source test -c -o ../release.test ./core
	go test -c -o build/release/current.test ./core
	PYTHONPATH="$(CURDIR)/bench/outside:$(CURDIR)/bench/cases:$(CURDIR)/bench/peers" \
		$(PYTHON) bench/release/beside_release.py
