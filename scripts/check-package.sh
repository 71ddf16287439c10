#!/usr/bin/env bash
# Installs Hullmark outside the checkout in every way that a user can: the wheel in dist/, and the last commit as a
# Python package, a crate and a library. Each program must serve, show the page and run a job.
# Set CARGO_TARGET_DIR to a folder with a release build in it to save compiling the dependencies.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
source scripts/service.sh
mkdir -p "${CARGO_TARGET_DIR:=$scratch/target}"
CARGO_TARGET_DIR=$(cd "$CARGO_TARGET_DIR" && pwd)
export CARGO_TARGET_DIR
tools=$(scripts/python-tools.sh wheel)
cd "$scratch"

get() {
    curl --silent --show-error --fail-with-body "$HULLMARK_URL/$1" "${@:2}"
}

try_installed() {
    start_service "$1/bin/hullmark"
    expect '<title>Hullmark</title>' get ''
    expect 'import' get page/main.js
    expect 'SwaggerUIBundle' get docs/swagger-ui-bundle.js
    get page/branches.csv -o branches.csv
    expect '"status":"succeeded"' get 'v1/jobs?wait=60' -F file=@branches.csv -F inputs=2-3 -F outputs=4-5
    expect ',efficient,' "$1/bin/hullmark" run branches.csv --inputs 2-3 --outputs 4-5
    stop_service
}

try_python() {
    try_installed "$1"
    expect '[1.0, 0.5]' "$1/bin/python" -W ignore -c \
        'import hullmark; print(hullmark.run(inputs=[1, 2], outputs=[1, 1]).units["score"].round(9).tolist())'
}

wheel=$(echo "$root"/dist/hullmark-*-abi3-*.whl)
[[ $(uname) != Linux ]] || expect manylinux "$tools/auditwheel" show "$wheel"
python3 -m venv from-wheel
# With no other program on the path, there is no compiler to fall back on.
PATH=$scratch/from-wheel/bin pip install --quiet --only-binary :all: "$wheel"
try_python "$scratch/from-wheel"

git clone --quiet "$root" clone
(cd clone && cargo package --locked --no-verify --target-dir "$scratch/packaged")
mkdir crate
tar -xzf packaged/package/hullmark-*.crate -C crate --strip-components 1
cargo install --locked --path crate --root "$scratch/from-crate"

cargo install --locked --git "file://$scratch/clone" --root "$scratch/from-git" hullmark

python3 -m venv from-git-by-pip
# Before version 24, pip takes no URL without a host.
from-git-by-pip/bin/pip install --quiet "hullmark[dask] @ git+file://localhost$scratch/clone"

cargo new --quiet --vcs none user
cp crate/Cargo.lock user
(cd user && cargo add --quiet --path ../crate --no-default-features)
cat >user/src/main.rs <<'RUST'
fn main() {
    let scores = hullmark::Dea::new().input("x", [1.0, 2.0]).output("y", [1.0, 1.0]).run().unwrap();
    println!("{:.3}", scores.units[1].score.unwrap());
}
RUST
expect 0.500 cargo run --quiet --release --manifest-path user/Cargo.toml
built=$(cargo tree --manifest-path user/Cargo.toml --prefix none)
! grep -E '^(axum|clap|sqlx|tokio) ' <<<"$built" || fail "the library alone needs a crate of the service"

# An installed program must need nothing of its source.
rm -rf clone crate
try_installed "$scratch/from-crate"
try_installed "$scratch/from-git"
try_python "$scratch/from-git-by-pip"
from-git-by-pip/bin/python -c 'import hullmark.dask'
echo "Every installation works."
