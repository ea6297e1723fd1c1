# make picture   learn the cartpole, and redraw the README's picture of it

.PHONY: picture
picture: build
	@mkdir -p build
	bin/khjb learn params/cartpole.yaml -o build/cartpole.khjb
	echo 0,0,3.141592653589793,0 >build/hanging.csv
	bin/khjb run params/cartpole.yaml build/cartpole.khjb --starts build/hanging.csv --gif docs/cartpole.gif
