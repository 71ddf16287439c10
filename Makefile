# Everything builds in the release profile: HiGHS takes minutes to compile, once for each profile.
TARGET := $(or $(CARGO_TARGET_DIR),target)
BINARY := $(TARGET)/release/hullmark
PYTHON := $(TARGET)/python/bin/python

.PHONY: run test build wheel lint bench study simulations tools install-wheel
.PHONY: lint-page lint-scripts test-page test-examples test-python test-package bench-python

## Builds Hullmark and serves it on loopback.
# Only a plot's PNG or PDF with Chinese names needs the font, so the service starts without it too.
run: build
	@scripts/ensure-packages.sh chinese-font || true
	@scripts/run.sh $(BINARY)

## Runs the Rust tests.
test: tools
	@scripts/ensure-packages.sh chinese-font
	cargo test --release --locked

build: tools
	cargo build --release --locked

## Writes the Python package, with the command in it, to dist/.
wheel: tools
	scripts/build-wheel.sh

## Times whole jobs and the solver's kernels, in about ten minutes. ONLY names sections of the first.
bench: tools
	cargo bench --locked --bench jobs -- $(ONLY)
	$(if $(ONLY),,cargo bench --locked --bench kernels)

## Times the Python package: single calls, DEAPack beside it, and a cluster.
bench-python: install-wheel
	@scripts/python-tools.sh bench >/dev/null
	$(PYTHON) python/benches/calls.py
	$(PYTHON) python/benches/cluster.py

## Reruns the comparison of procedures, and rewrites the tables and figures of docs/study.md.
study: build
	scripts/study.sh $(BINARY) $(TARGET)/study

## Measures the coverage of every interval and the size and power of every test, for docs/models/simulations.md.
simulations: build
	@scripts/ensure-packages.sh python3
	scripts/simulate.py $(BINARY)

## Checks formatting and lints.
lint: tools
	cargo fmt --check --all
	cargo clippy --all-targets --workspace --release -- -D warnings

## Formats, lints and type-checks the web page. Only this and test-page need Node.js.
lint-page: node_modules/.package-lock.json
	npm run --silent lint

## Lints the shell, Python, R and workflows, and type-checks the Python.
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

## Runs the Python tests, the example notebook and the docs' Python against the installed wheel.
test-python: install-wheel
	$(PYTHON) -m pytest --quiet

## Installs the last commit outside the checkout in every way that a user can, and tries each. Takes several builds.
# Cargo would take what they leave for a build of the checkout, so its sources are then marked as newer.
test-package: wheel
	trap 'touch src/lib.rs src/main.rs python/src/lib.rs' EXIT; CARGO_TARGET_DIR=$(TARGET) scripts/check-package.sh

install-wheel: wheel
	@scripts/python-tools.sh test >/dev/null
	$(PYTHON) -m pip install --quiet --disable-pip-version-check --force-reinstall --no-deps dist/hullmark-*.whl

node_modules/.package-lock.json: package-lock.json
	@scripts/ensure-packages.sh node npm
	npm ci --ignore-scripts

tools:
	@scripts/ensure-packages.sh build
