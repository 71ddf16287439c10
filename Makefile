# Everything builds in the release profile: HiGHS takes minutes to compile, once for each profile.
BINARY := $(or $(CARGO_TARGET_DIR),target)/release/hullmark

.PHONY: run test build lint bench tools

## Builds Hullmark and serves it on loopback.
run: build
	@scripts/run.sh $(BINARY)

## Runs the Rust tests.
test: tools
	cargo test --release --locked

build: tools
	cargo build --release --locked

## Checks formatting and lints.
lint: tools
	cargo fmt --check
	cargo clippy --all-targets -- -D warnings

tools:
	@scripts/ensure-packages.sh build
