#!/bin/sh
# Starts the service, and prints a request to try once it answers. Ctrl-C stops it.
set -eu

listen=${HULLMARK_LISTEN:-127.0.0.1:8080}
service=$$

show_first_request() {
    # The pause comes first, so that a service that could not take the port is not mistaken for
    # whatever already holds it.
    while sleep 0.3 && kill -0 "$service" 2>/dev/null; do
        curl --silent --fail --noproxy '*' --output /dev/null "http://$listen/healthz" || continue
        cat <<EOT

Hullmark is up. Open http://$listen/ in a browser, or try this in another terminal:

    curl -F file=@examples/branches.csv -F inputs=staff,rent -F outputs=loans,deposits 'http://$listen/v1/jobs?wait=60'

EOT
        return
    done
}

show_first_request &
exec "$1" serve --listen "$listen"
