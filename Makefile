CARGO ?= cargo

.PHONY: bench build example fuzz test lint setup

build: setup
	$(CARGO) build --release --locked

example: setup
	$(CARGO) run --release --locked --bin cms -- generate locales-fixtures/www out

test:
	scripts/setup build test
	$(CARGO) test --locked

bench: build
	scripts/bench $(BENCH)

fuzz: setup
	scripts/fuzz

lint:
	scripts/lint

setup:
	scripts/setup build
