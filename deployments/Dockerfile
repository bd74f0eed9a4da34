# The image for compose.yaml, and like it untested.
FROM python:3.11-slim

# By name, so that no secret or data in the checkout enters the image.
WORKDIR /opt/rcawatch
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY rcacore rcacore
COPY tasks tasks
COPY flows flows
COPY sql sql
COPY deployments/prefect.yaml deployments/
RUN pip install --no-cache-dir --constraint constraints.txt '.[postgres]' \
    && useradd --create-home --uid 1000 rcawatch

USER rcawatch
WORKDIR /home/rcawatch
ENV PREFECT_SERVER_ANALYTICS_ENABLED=false DO_NOT_TRACK=1
# Prefect copies its UI before serving it, and this user cannot write to the install.
ENV PREFECT_SERVER_UI_STATIC_DIRECTORY=/home/rcawatch/prefect-ui
