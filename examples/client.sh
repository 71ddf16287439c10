#!/usr/bin/env bash
# Scores the sample branches with curl, and saves the results and a plot in the current folder.
# Needs a running `hullmark serve`, and jq. HULLMARK_URL and HULLMARK_TOKEN say where and as whom.
set -euo pipefail

api() {
    curl --silent --show-error --fail-with-body \
        ${HULLMARK_TOKEN:+--oauth2-bearer "$HULLMARK_TOKEN"} "${HULLMARK_URL:-http://localhost:8080}/v1/$1" "${@:2}"
}

# One request stores the file, runs the job and waits for it.
job=$(api 'jobs?wait=60' -F "file=@$(dirname "$0")/branches.csv" -F inputs=staff,rent -F outputs=loans,deposits) ||
    { echo "$job" >&2; exit 1; }
id=$(jq -r .id <<<"$job")
jq '{status, summary}' <<<"$job"

echo "The three least efficient branches:"
api "jobs/$id/results?sort=efficiency&limit=3" | jq -c '.units[] | {id, efficiency, peers: [.peers[].id]}'

api "jobs/$id/results?format=csv" -o results.csv
api "jobs/$id/results?format=xlsx" -o results.xlsx
api "jobs/$id/plots/frontier.svg?input=staff&output=loans" -o frontier.svg
echo "Saved results.csv, results.xlsx and frontier.svg."
