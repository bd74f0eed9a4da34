# The daily flow on a Prefect work pool. Each worker needs rcawatch installed, and the secrets in
# its own environment: a job variable would store them on Prefect's server.
#
#   export RCAWATCH_CONFIG=/srv/rcawatch/rcawatch.toml   # as the workers see it
#   prefect work-pool create rcawatch --type process
#   prefect --no-prompt deploy --all --prefect-file prefect.yaml
#   prefect worker start --pool rcawatch --limit 1

name: rcawatch

# Nothing is fetched, since the flow is in the installed package.
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: .

deployments:
  - name: daily
    entrypoint: rcawatch.flows.daily.daily
    parameters:
      config: "{{ $RCAWATCH_CONFIG }}"
    # The config's [schedule] is for `rcawatch serve` only.
    schedules:
      - cron: "0 7 * * *"
        timezone: UTC
    # There is no concurrency limit, which a dead run could keep. rcawatch has its own lock.
    work_pool:
      name: rcawatch
