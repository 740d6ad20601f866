# `make run` and `make test` set up all that they need, given Python 3.11 or later and Rust.

PYTHON ?= python3
BIN := .venv/bin
SOURCES := Cargo.toml Cargo.lock pyproject.toml $(shell find rust -type f)

# One interpreter for cargo and for maturin, so that neither rebuilds what the other has built.
export PYO3_PYTHON := $(CURDIR)/$(BIN)/python
export PYO3_BUILD_EXTENSION_MODULE := 1

.PHONY: run test lint bench build clean

run: build
	$(BIN)/xchg demo $(ARGS)

test: build
	cargo test --workspace --locked --quiet
	$(BIN)/pytest --numprocesses=auto --quiet $(ARGS)

lint: .venv/tools
	cargo fmt --all --check
	cargo clippy --workspace --all-targets --locked --quiet -- --deny warnings
	$(BIN)/ruff format --check --quiet
	$(BIN)/ruff check
	$(BIN)/mypy

bench: build
	$(BIN)/python -m benches $(ARGS)

build: .venv/built

.venv/built: .venv/tools $(SOURCES)
	PIP_QUIET=1 VIRTUAL_ENV=$(CURDIR)/.venv $(BIN)/maturin develop --release --locked --quiet
	touch $@

.venv/tools: requirements.lock
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements.lock
	touch $@

clean:
	rm -rf .venv build target python/xchg/*.so
