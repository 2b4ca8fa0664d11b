# Any Debian-like image with Python 3.11 or newer and its venv module will do.
ARG BASE_IMAGE=python:3.11-slim

FROM ${BASE_IMAGE} AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY solver solver
COPY app app
RUN python3 -m venv /opt/sublease \
    && /opt/sublease/bin/pip install --no-cache-dir --constraint constraints.txt . \
    && /opt/sublease/bin/pip uninstall --yes pip setuptools \
    && rm -rf /opt/sublease/lib/*/site-packages/scipy/*/tests /opt/sublease/lib/*/site-packages/numpy/*/tests

FROM ${BASE_IMAGE}
RUN useradd --uid 10001 --no-create-home --shell /usr/sbin/nologin sublease \
    && install --directory --owner sublease --mode 700 /data
COPY --from=build /opt/sublease /opt/sublease
ENV PATH=/opt/sublease/bin:/usr/local/bin:/usr/bin:/bin \
    SUBLEASE_HOST=0.0.0.0 \
    SUBLEASE_DATABASE_URL=sqlite:////data/sublease.sqlite
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=5s --start-period=30s \
    CMD ["python3", "-c", "import http.client as h, os; c = h.HTTPConnection('127.0.0.1', int(os.getenv('SUBLEASE_PORT') or 8000)); c.request('GET', '/healthz'); exit(c.getresponse().status != 200)"]
ENTRYPOINT ["sublease"]
CMD ["serve"]
