#!/usr/bin/env bash
# Lints every shell, Python and R file of the project, and type-checks the Python.
set -euo pipefail
cd "$(dirname "$0")/.."
tools=${CARGO_TARGET_DIR:-target}/lint

scripts/ensure-packages.sh shellcheck python3 venv
[[ -x $tools/bin/pip ]] || python3 -m venv "$tools"
"$tools/bin/pip" install --quiet --disable-pip-version-check ruff==0.17.8 mypy==2.5.0

mapfile -t shell < <(git ls-files '*.sh' .ci/run)
shellcheck --external-sources "${shell[@]}"

mapfile -t python < <(git ls-files '*.py')
"$tools/bin/ruff" check --no-cache --line-length 120 "${python[@]}"
"$tools/bin/ruff" format --no-cache --line-length 120 --check "${python[@]}"
"$tools/bin/mypy" --strict --cache-dir "$tools/mypy-cache" "${python[@]}"

if Rscript -e 'library(lintr)' &>/dev/null; then
    Rscript -e 'found <- lintr::lint_dir("examples", linters = lintr::linters_with_defaults(lintr::line_length_linter(120)))' \
        -e 'print(found); quit(status = length(found) > 0)'
else
    echo "Skipped the R client, whose linter needs R with lintr."
fi
