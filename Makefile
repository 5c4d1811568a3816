CARGO ?= cargo

.PHONY: bench build example test lint setup

build: setup
	$(CARGO) build --release --locked

example: setup
	$(CARGO) run --release --locked --bin cms -- generate locales-fixtures/www out

test:
	scripts/setup build test
	$(CARGO) test --locked

bench: build
	scripts/bench $(BENCH)

lint:
	scripts/lint

setup:
	scripts/setup build
