CARGO ?= cargo

.PHONY: bench build example fuzz test lint setup snapshots

build: setup
	$(CARGO) build --release --locked

example: setup
	$(CARGO) run --release --locked --bin cms -- generate locales-fixtures/www out

test:
	scripts/setup build test
	$(CARGO) test --locked

snapshots:
	scripts/setup build test
	UPDATE_SNAPSHOTS=1 $(CARGO) test --locked --test cms snapshots

bench: build
	scripts/bench $(BENCH)

fuzz: setup
	scripts/fuzz

lint:
	scripts/lint

setup:
	scripts/setup build
