#!/usr/bin/env bash
# Writes the one wheel to dist/, in place of any that is there. It serves every Python from 3.11 on this platform.
set -euo pipefail
cd "$(dirname "$0")/.."
programs=$(scripts/python-tools.sh wheel)
scratch=$(mktemp -d)
# setuptools would pack whatever an earlier build had left in these folders.
trap 'rm -rf "$scratch" build python/hullmark.egg-info' EXIT

# An environment of its own for each build would have PyO3 compiled again each time.
"$programs/python" -m build --wheel --no-isolation --outdir "$scratch" --config-setting=--quiet=
mkdir -p dist
rm -f dist/hullmark-*.whl
if [[ $(uname) == Linux ]]; then
    # This checks that the wheel needs only the libraries that every Linux has, and tags it with the oldest that fits.
    "$programs/auditwheel" repair --patcher none --only-plat --wheel-dir dist "$scratch"/*.whl
else
    mv "$scratch"/*.whl dist
fi
