# From the repository's root: docker build --file deploy/Dockerfile --tag loopwright:0.2.0 .

FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY pyproject.toml requirements.lock README.md LICENSE ./
COPY services services
RUN python -m venv /opt/loopwright
# As constraints, the lock fixes versions without bringing in the development tools.
RUN /opt/loopwright/bin/pip install --no-cache-dir --constraint requirements.lock .

FROM python:3.11-slim-bookworm
# tini reaps the children of killed solves. redis-server is for plain `serve`, which runs its own.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends redis-server tini \
    && rm -rf /var/lib/apt/lists/*
RUN useradd --uid 10001 --user-group --no-create-home --home-dir /tmp loopwright \
    && install --directory --owner 10001 --group 10001 /data
COPY --from=build /opt/loopwright /opt/loopwright
ENV PATH=/opt/loopwright/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    LOOPWRIGHT_DATA_DIR=/data
# By number, so that Kubernetes can tell that it is not root.
USER 10001:10001
WORKDIR /data
EXPOSE 50051 8080 9464
ENTRYPOINT ["tini", "--", "loopwright"]
CMD ["serve"]
