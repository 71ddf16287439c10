#!/usr/bin/env bash
# Installs the last commit outside the checkout in both ways that a user can, from the packaged crate
# and from git, and checks that each program serves, shows the page and runs a job.
# Set CARGO_TARGET_DIR to a folder with a release build in it to save compiling the dependencies.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
source scripts/service.sh
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-$scratch/target}")
export CARGO_TARGET_DIR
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

git clone --quiet "$root" clone
(cd clone && cargo package --locked --no-verify --target-dir "$scratch/packaged")
mkdir crate
tar -xzf packaged/package/hullmark-*.crate -C crate --strip-components 1
cargo install --locked --path crate --root "$scratch/from-crate"

cargo install --locked --git "file://$scratch/clone" --root "$scratch/from-git" hullmark

# An installed program must need nothing of its source.
rm -rf clone crate
try_installed "$scratch/from-crate"
try_installed "$scratch/from-git"
echo "Both installations work."
