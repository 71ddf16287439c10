#!/usr/bin/env bash
# Runs the clients in examples/ and the commands in the README, the tutorials, docs/cli.md and the recipes against a real service.
# The R client runs only where R has its packages.
# Usage: scripts/check-examples.sh BINARY
set -euo pipefail
binary=$(realpath "$1")
cd "$(dirname "$0")/.."
root=$PWD
source scripts/service.sh

"$binary" run examples/branches.csv --inputs staff,rent --outputs loans,deposits -o "$scratch/expected.csv"
efficient=$(grep -c ,efficient, "$scratch/expected.csv")
start_service "$binary"

expect "$efficient of 40 branches" python3 examples/client.py
if Rscript -e 'library(httr); library(jsonlite)' &>/dev/null; then
    expect "$efficient of 40 branches" Rscript examples/client.R
else
    echo "Skipped examples/client.R, which needs R with httr and jsonlite."
fi

cd "$scratch"
expect "\"efficient\": $efficient," "$root/examples/client.sh"
cmp results.csv expected.csv
expect '</svg>' cat frontier.svg
expect 'Targets' python3 -c 'import zipfile; print(zipfile.ZipFile("results.xlsx").read("xl/workbook.xml"))'

# A page's `sh` blocks, less the lines that build or start things, and aimed at this service.
commands_of() {
    # shellcheck disable=SC2016 # The backticks are Markdown's.
    sed -n '/^```sh$/,/^```$/{/^```/!p;}' "$root/$1" |
        grep -Ev '^(make|cargo|git|cd|docker|hullmark (serve|study))( |$)' |
        sed -E "s#(http://)?(localhost|127\\.0\\.0\\.1):8080#$HULLMARK_URL#g"
}

# By default curl takes a refusal for success.
echo fail-with-body >.curlrc
cp -R "$root/examples" .
ln -s "$binary" hullmark
for page in README.md docs/tutorial.md docs/inference.md docs/cli.md docs/preparing.md docs/team.md; do
    commands=$(commands_of "$page") || fail "$page has no commands"
    CURL_HOME=$scratch PATH=$scratch:$PATH bash -exuo pipefail -c "$commands" >output 2>log ||
        fail "a command in $page failed: $(tail -5 log)"
done
echo "The examples and the documented commands work."
