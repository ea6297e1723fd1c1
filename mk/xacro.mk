# khjb looks for xacro beside itself, so bin/khjb reads xacro files in a shell that has not sourced bin/setup.sh.

.PHONY: link-xacro
build: link-xacro

link-xacro: $(VENV)/.fetched
	@mkdir -p bin
	@rm -f bin/xacro; test ! -x $(VENV)/bin/xacro || ln -s ../$(VENV)/bin/xacro bin/xacro
