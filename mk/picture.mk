# make picture   learn the cart with three poles, and redraw the README's picture of it
# make figures   redraw the manual's value function, report and log. It needs Chromium.

.PHONY: picture figures
THREE_POLES := bench/cases/problems/three_poles.yaml
CHROMIUM = $(shell command -v google-chrome || command -v chromium-browser || echo chromium)

picture: build
	@mkdir -p build
	bin/khjb learn $(THREE_POLES) -o build/three_poles.khjb
	echo 0,3.141592653589793,0,0,0,0,0,0 >build/hanging.csv
	bin/khjb run $(THREE_POLES) build/three_poles.khjb --starts build/hanging.csv --gif docs/three_poles.gif

figures: build deps
	@mkdir -p build/figures
	bin/khjb learn params/pendulum.yaml -o build/figures/pendulum.khjb --report build/figures/pendulum.html
	$(PYTHON) scripts/figure.py build/figures/pendulum.html maps >docs/value.svg
	$(CHROMIUM) --headless --disable-gpu --disable-background-networking --disable-component-update --hide-scrollbars \
		$$(test $$(id -u) -ne 0 || echo --no-sandbox) --user-data-dir=build/figures/browser --window-size=1200,1105 \
		--screenshot=docs/report.png build/figures/pendulum.html
	$(PYTHON) bench/bags.py --write build/figures --gigabytes 0.001
	bin/khjb learn build/figures/rig.yaml -o build/figures/rig.khjb --report build/figures/rig.html
	$(PYTHON) scripts/figure.py build/figures/rig.html logs >docs/log.svg
