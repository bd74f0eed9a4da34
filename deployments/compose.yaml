# PostgreSQL, a Prefect server and a worker. This file is untested: it has never been run.
#
# Put rcawatch.toml and any data files in ./watch, which user 1000 must be able to write to. Put
# the secrets in ./.env: POSTGRES_PASSWORD (letters and digits), PREFECT_API_AUTH_STRING (the UI's
# login, as name:secret), and any of docs/config.md. Then:
#
#   docker compose up --detach

name: rcawatch

x-rcawatch: &rcawatch
  build:
    context: ..
    dockerfile: deployments/Dockerfile
  restart: unless-stopped

services:
  postgres:
    image: postgres:16
    restart: unless-stopped
    environment:
      POSTGRES_USER: rcawatch
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    configs:
      - source: prefect-database
        target: /docker-entrypoint-initdb.d/prefect.sql
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=rcawatch]
      interval: 5s
      retries: 20

  server:
    <<: *rcawatch
    command: prefect server start --host 0.0.0.0
    environment:
      PREFECT_SERVER_DATABASE_CONNECTION_URL: postgresql+asyncpg://rcawatch:${POSTGRES_PASSWORD}@postgres/prefect
      PREFECT_SERVER_UI_API_URL: http://127.0.0.1:4200/api
      PREFECT_SERVER_API_AUTH_STRING: ${PREFECT_API_AUTH_STRING:?Set it in .env, as name:secret}
      PREFECT_SERVER_CORS_ALLOWED_ORIGINS: http://127.0.0.1:4200,http://localhost:4200
    # The login travels unencrypted, so the UI is on loopback only.
    ports:
      - 127.0.0.1:4200:4200
    depends_on:
      postgres: { condition: service_healthy }
    healthcheck:
      test: [CMD, python, -c, "import httpx; httpx.get('http://127.0.0.1:4200/api/health').raise_for_status()"]
      interval: 10s
      retries: 20

  worker:
    <<: *rcawatch
    command:
      - sh
      - -c
      - >-
        prefect work-pool create rcawatch --type process --overwrite &&
        prefect --no-prompt deploy --all --prefect-file /opt/rcawatch/deployments/prefect.yaml &&
        exec prefect worker start --pool rcawatch --limit 1
    env_file: .env
    environment:
      PREFECT_API_URL: http://server:4200/api
      RCAWATCH_CONFIG: /watch/rcawatch.toml
      RCAWATCH_DATABASE_URL: postgresql://rcawatch:${POSTGRES_PASSWORD}@postgres/rcawatch
    volumes:
      - ./watch:/watch
    depends_on:
      server: { condition: service_healthy }

configs:
  prefect-database:
    content: CREATE DATABASE prefect;

volumes:
  postgres:
