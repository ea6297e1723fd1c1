# make bench-model times the learning and reading of models, beside MuJoCo and a kernel's tables: see docs/model.md.

.PHONY: bench-model
bench-model: deps
	$(WITH_DEPS) go test $(GO_TAGS) ./core/internal/model/probe -run '^$$' -bench Model -benchtime 0.5s
