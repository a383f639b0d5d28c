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
      EEGAUTH_DATABASE_URL: postgresql://eegauth@postgres/eegauth
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
      EEGAUTH_MASTER_KEY: ${EEGAUTH_MASTER_KEY:?set it in .env}
      EEGAUTH_ADMIN_KEY: ${EEGAUTH_ADMIN_KEY:?set it in .env}
      EEGAUTH_DASK_SCHEDULER: ${EEGAUTH_DASK_SCHEDULER:-}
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
