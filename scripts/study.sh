#!/usr/bin/env bash
# Makes the runs behind docs/study.md, and rewrites that page's tables and docs/study/ from them.
# It resumes if interrupted, and starts afresh with a binary that is newer than the runs.
# Usage: scripts/study.sh BINARY FOLDER
set -euo pipefail
binary=$(realpath "$1")
mkdir -p "$2"
runs=$(realpath "$2")
cd "$(dirname "$0")/.."
procedures=auto,buildhull,ehd,ehd+buildhull,hd,hd+buildhull

study() {
    local folder=$runs/$1
    if [[ $binary -nt $folder/study.jsonl ]]; then rm -rf "$folder"; fi
    "$binary" study --output "$folder" "${@:2}"
}

study grid --procedures $procedures --threads 1,2
# The shortest runs are the ones that a pause of the machine distorts.
study grid --procedures $procedures --threads 1,2 --dimensions 5,10 --repeats 2
study solvers --cardinalities 25000 --densities 1 --solvers native,highs-dual,highs-primal
study families --families shallow,cobb,uniform,grid --sets 5by25000at10,15by25000at10 --procedures $procedures --repeats 2
# The procedures that read all the units for each unit take far longer, so they get small sets.
study small --dimensions 5,10,20 --cardinalities 5000 --densities 1,25 \
    --procedures buildhull,ehd,standard,rbe,reference_search,lexicographic

mkdir -p docs/study
cp "$runs"/grid/figures/time-by-{set,density,cardinality,dimension}-native-1.svg docs/study
cp "$runs"/grid/tables/{{buildhull,ehd}-native-1.md,times.csv} docs/study

# A line such as `<!-- grid/tables/summary.md -->` names the table that follows it.
awk -v runs="$runs" '
    /^<!-- .*\.md -->$/ {
        print
        while ((status = getline line < (runs "/" $2)) > 0) print line
        if (status < 0) exit 1
        replacing = 1
        next
    }
    replacing && /^\|/ { next }
    { replacing = 0; print }
' docs/study.md >"$runs/study.md"
cp "$runs/study.md" docs/study.md
