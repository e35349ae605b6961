# `restock serve` as a plain user. Mount the folder that holds restock.toml at /data:
#
#   docker build --tag restock .
#   docker run --detach --init --restart unless-stopped --stop-timeout 60 \
#       --user "$(id -u):$(id -g)" --volume "$PWD:/data" restock

FROM python:3.12-slim AS build
COPY pyproject.toml constraints.txt README.md LICENSE /source/
COPY restock /source/restock
RUN python -m venv /opt/restock \
    && /opt/restock/bin/pip install --no-cache-dir --constraint /source/constraints.txt /source

FROM python:3.12-slim
# Purchase orders need a font for letters beyond Western Europe's.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends fonts-dejavu-core \
    && rm -rf /var/lib/apt/lists/*
RUN useradd --uid 1000 --no-create-home restock && install --directory --owner restock /data
COPY --from=build /opt/restock /opt/restock
# Compiled code is kept under the home folder, and so outlives the container.
ENV PATH=/opt/restock/bin:$PATH HOME=/data
USER restock
WORKDIR /data
VOLUME /data
HEALTHCHECK --interval=15m --timeout=1m --start-period=1h CMD ["restock", "status"]
ENTRYPOINT ["restock"]
CMD ["serve"]
