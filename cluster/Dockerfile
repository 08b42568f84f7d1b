# An image for Ray's head, its workers and the driver. From the top of the repository:
#
#   docker build --file cluster/Dockerfile --tag distmhd:local .
#
# The kernels choose their vector code when they run, so the image suits every CPU of its architecture.
ARG PYTHON_VERSION=3.12

FROM python:${PYTHON_VERSION}-slim AS build
RUN apt-get update && apt-get install --yes --no-install-recommends g++ make
WORKDIR /source
COPY pyproject.toml README.md LICENSE* ./
COPY distmhd distmhd
RUN pip wheel --no-deps --wheel-dir /wheels .

FROM python:${PYTHON_VERSION}-slim
# Keep this equal to rayVersion in rayjob.yaml.
ARG RAY_VERSION=2.61.0
# KubeRay's health probes may call wget.
RUN apt-get update && apt-get install --yes --no-install-recommends wget && rm -rf /var/lib/apt/lists/*
COPY --from=build /wheels /wheels
RUN pip install --no-cache-dir "ray[default]==${RAY_VERSION}" /wheels/*.whl && useradd --create-home --uid 1000 ray
ENV RAY_USAGE_STATS_ENABLED=0
USER 1000
WORKDIR /home/ray
CMD ["distmhd", "--help"]
