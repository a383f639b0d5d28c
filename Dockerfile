FROM python:3.12-slim AS build
COPY pyproject.toml README.md /src/
COPY eegauth /src/eegauth
COPY app /src/app
COPY core /src/core
COPY migrations /src/migrations
RUN python -m venv /opt/eegauth && /opt/eegauth/bin/pip install --no-cache-dir "/src[dask]"

FROM python:3.12-slim
RUN useradd --uid 10001 --create-home eegauth && install -d -o eegauth -m 700 /data
COPY --from=build /opt/eegauth /opt/eegauth
ENV PATH=/opt/eegauth/bin:$PATH EEGAUTH_HOME=/data
USER 10001
WORKDIR /home/eegauth
VOLUME /data
EXPOSE 8000
# http.client, because urllib would send the check to whatever http_proxy names.
HEALTHCHECK --interval=15s --timeout=10s --start-period=60s \
    CMD ["python", "-c", "import http.client, sys; c = http.client.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/readyz'); sys.exit(c.getresponse().status != 200)"]
CMD ["eegauth", "serve", "--host", "0.0.0.0"]
