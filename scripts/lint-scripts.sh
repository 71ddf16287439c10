#!/usr/bin/env bash
# Lints every shell, Python, R and workflow file of the project, and type-checks the Python source.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/ensure-packages.sh shellcheck
tools=$(scripts/python-tools.sh lint)

git ls-files -z '*.sh' .ci/run | xargs -0 shellcheck --external-sources

git ls-files -z '*.py' '*.pyi' '*.ipynb' | xargs -0 "$tools/ruff" check --no-cache
git ls-files -z '*.py' '*.pyi' '*.ipynb' | xargs -0 "$tools/ruff" format --no-cache --check
"$tools/mypy" --cache-dir "$tools/../mypy-cache"

"$tools/check-jsonschema" --builtin-schema github-workflows .github/workflows/*.yml
"$tools/zizmor" --offline --quiet .github/workflows

if Rscript -e 'library(lintr)' &>/dev/null; then
    Rscript -e 'found <- lintr::lint_dir("examples", linters = lintr::linters_with_defaults(lintr::line_length_linter(120)))' \
        -e 'print(found); quit(status = length(found) > 0)'
else
    echo "Skipped the R client, whose linter needs R with lintr."
fi
