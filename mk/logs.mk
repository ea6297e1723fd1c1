# make bench-logs   times learning from up to an hour of logs at 1 kHz.

.PHONY: bench-logs

bench-logs:
	go test -run '^$$' -bench Learn -benchtime 1x ./internal/files/logs
