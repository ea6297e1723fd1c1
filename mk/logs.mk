# make bench-logs   times learning from up to an hour of logs at 1 kHz.
# make bench-bags   measures the time and memory of learning from 2 GB bags. It needs 6 GB in TMPDIR.

.PHONY: bench-logs bench-bags

bench-logs:
	go test -run '^$$' -bench Learn -benchtime 1x ./internal/files/logs

bench-bags: build deps
	$(PYTHON) bench/bags.py $(OPTIONS)
