# Everything builds in the release profile: HiGHS takes minutes to compile, once for each profile.
BINARY := $(or $(CARGO_TARGET_DIR),target)/release/hullmark

.PHONY: run test build lint bench study tools
.PHONY: lint-page lint-scripts test-page test-examples test-package

## Builds Hullmark and serves it on loopback.
run: build
	@scripts/run.sh $(BINARY)

## Runs the Rust tests.
test: tools
	cargo test --release --locked

build: tools
	cargo build --release --locked

## Times whole jobs and the solver's kernels, in about ten minutes. ONLY names sections of the first.
bench: tools
	cargo bench --locked --bench jobs -- $(ONLY)
	$(if $(ONLY),,cargo bench --locked --bench kernels)

## Reruns the comparison of procedures, and rewrites the tables and figures of docs/study.md.
study: build
	scripts/study.sh $(BINARY) $(or $(CARGO_TARGET_DIR),target)/study

## Checks formatting and lints.
lint: tools
	cargo fmt --check
	cargo clippy --all-targets -- -D warnings

## Formats, lints and type-checks the web page. Only this and test-page need Node.js.
lint-page: node_modules/.package-lock.json
	npm run --silent lint

## Lints the shell, Python and R, and type-checks the Python.
lint-scripts:
	scripts/lint-scripts.sh

## Drives the web page in headless Chromium.
test-page: build node_modules/.package-lock.json
	@scripts/ensure-packages.sh chromium
	HULLMARK=$(BINARY) npm test

## Runs the clients in examples/ and the README's commands.
test-examples: build
	@scripts/ensure-packages.sh jq python3
	scripts/check-examples.sh $(BINARY)

## Installs the last commit from its package and from git, and tries both. Takes two more builds.
test-package: tools
	CARGO_TARGET_DIR=$(or $(CARGO_TARGET_DIR),target) scripts/check-package.sh

node_modules/.package-lock.json: package-lock.json
	@scripts/ensure-packages.sh node npm
	npm ci --ignore-scripts

tools:
	@scripts/ensure-packages.sh build
