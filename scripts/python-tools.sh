#!/usr/bin/env bash
# Installs dependency groups of pyproject.toml in the project's own environment, and prints the folder of its programs.
#
#   scripts/python-tools.sh wheel test
set -euo pipefail
cd "$(dirname "$0")/.."
environment=${CARGO_TARGET_DIR:-target}/python

scripts/ensure-packages.sh python3 venv >&2
python3 -c 'import sys; sys.exit("The Python package needs Python 3.11 or later as python3." if sys.version_info < (3, 11) else 0)'
[[ -x $environment/bin/pip ]] || python3 -m venv "$environment"
programs=$(cd "$environment/bin" && pwd)
"$programs/pip" install --quiet --disable-pip-version-check 'pip>=25.1' >&2
"$programs/pip" install --quiet --disable-pip-version-check "${@/#/--group=}" >&2
echo "$programs"
