# The service does not start until it has a token:
#   docker compose -f docker/compose.yaml run --rm hullmark token add ada --admin
#   docker compose -f docker/compose.yaml up -d
name: hullmark
services:
  hullmark:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    image: hullmark
    restart: unless-stopped
    ports:
      # Loopback only: a proxy with TLS belongs in front.
      - 127.0.0.1:8080:8080
    environment:
      HULLMARK_LOG_FORMAT: json
    volumes:
      - data:/data
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
volumes:
  data:
