# shellcheck shell=bash
# For the checks that need a running service. Sourcing this makes $scratch, a folder that is removed
# on exit, when the service is stopped too.

scratch=$(mktemp -d)
service=
trap 'stop_service; rm -rf "$scratch"' EXIT
unset "${!HULLMARK_@}"

# Serves a fresh data folder with the given program on a free port, and exports HULLMARK_URL.
start_service() {
    local folder
    folder=$(mktemp -d "$scratch/service.XXXXXX")
    touch "$folder/log"
    (cd "$folder" && RUST_LOG=info exec "$1" serve --listen 127.0.0.1:0 2>log) &
    service=$!
    until HULLMARK_URL=$(grep -o -m1 'http://[0-9.:]*' "$folder/log"); do
        kill -0 "$service" 2>/dev/null || fail "the service did not start: $(cat "$folder/log")"
        sleep 0.05
    done
    export HULLMARK_URL
}

stop_service() {
    if [[ $service ]] && kill "$service" 2>/dev/null; then wait "$service" || true; fi
    service=
}

fail() {
    echo "$0: $1" >&2
    exit 1
}

# Runs a command, which must succeed and print the given text.
expect() {
    local output
    output=$("${@:2}") || fail "'${*:2}' failed: $output"
    [[ $output == *"$1"* ]] || fail "'${*:2}' did not print '$1': $output"
}
