# The schedules of weekly.toml, for a work pool. From the folder that holds deployments/:
#
#   prefect worker start --pool crewsched --type process --install-policy never
#   prefect deploy --all --prefect-file deployments/prefect.yaml
#
# The worker needs crewsched installed, and must see this folder at the same path.
name: crewsched
pull: []

definitions:
  pool: &pool
    name: crewsched
    job_variables:
      working_dir: "{{ $PWD }}"
      # Prefect reads these before it loads the flow.
      env:
        DO_NOT_TRACK: "1"
        PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: "false"
        PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS: "false"

deployments:
  - name: network
    entrypoint: crewsched.deployed.weekly
    parameters:
      config: deployments/weekly.toml
    schedules:
      - cron: 0 4 * * MON
        timezone: America/Sao_Paulo
    work_pool: *pool

  - name: line165
    entrypoint: crewsched.deployed.weekly
    parameters:
      config: deployments/weekly.toml
      lines: [line165]
    schedules:
      - cron: 0 4 * * THU
        timezone: America/Sao_Paulo
    work_pool: *pool
