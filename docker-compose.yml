# Put POSTGRES_PASSWORD, EEGAUTH_MASTER_KEY and EEGAUTH_ADMIN_KEY in .env: see docs/operations.md.
services:
  eegauth:
    build: .
    restart: unless-stopped
    init: true
    stop_grace_period: 30s
    ports:
      - "127.0.0.1:8000:8000"
    environment:
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
      EEGAUTH_MASTER_KEY: ${EEGAUTH_MASTER_KEY:?set it in .env}
      EEGAUTH_ADMIN_KEY: ${EEGAUTH_ADMIN_KEY:?set it in .env}
      # The rest of docs/settings.md. An empty value leaves the default.
      EEGAUTH_HOME: ${EEGAUTH_HOME:-/data}
      EEGAUTH_DATABASE_URL: ${EEGAUTH_DATABASE_URL:-postgresql://eegauth@postgres/eegauth}
      EEGAUTH_NEW_MASTER_KEY: ${EEGAUTH_NEW_MASTER_KEY:-}
      EEGAUTH_PUBLIC_URL: ${EEGAUTH_PUBLIC_URL:-}
      EEGAUTH_CAPTURE_SECONDS: ${EEGAUTH_CAPTURE_SECONDS:-}
      EEGAUTH_MAX_CAPTURES: ${EEGAUTH_MAX_CAPTURES:-}
      EEGAUTH_MAX_REQUESTS: ${EEGAUTH_MAX_REQUESTS:-}
      EEGAUTH_HEADER_SECONDS: ${EEGAUTH_HEADER_SECONDS:-}
      EEGAUTH_STALL_SECONDS: ${EEGAUTH_STALL_SECONDS:-}
      EEGAUTH_TRAINING_JOBS: ${EEGAUTH_TRAINING_JOBS:-}
      EEGAUTH_DASK_SCHEDULER: ${EEGAUTH_DASK_SCHEDULER:-}
      EEGAUTH_TRAINING_STALL_SECONDS: ${EEGAUTH_TRAINING_STALL_SECONDS:-}
      EEGAUTH_KEEP_MODELS: ${EEGAUTH_KEEP_MODELS:-}
      EEGAUTH_KEEP_AUDIT_DAYS: ${EEGAUTH_KEEP_AUDIT_DAYS:-}
    networks: [default, dask]
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: eegauth
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "eegauth"]
      interval: 5s
      retries: 20

  dask-scheduler: &dask
    build: .
    profiles: [dask]
    restart: unless-stopped
    init: true
    command: ["dask", "scheduler", "--no-dashboard"]
    networks: [dask]
    healthcheck:
      disable: true

  dask-worker:
    <<: *dask
    command: ["dask", "worker", "tcp://dask-scheduler:8786", "--nthreads", "1", "--no-dashboard"]
    deploy:
      replicas: 2

networks:
  # Dask authenticates no one, so it gets no way in or out.
  dask:
    internal: true

volumes:
  database:
