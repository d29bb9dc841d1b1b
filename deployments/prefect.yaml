# The run as a deployment on a Prefect work pool. Set the study's path and the time zone, then,
# where upandgo is installed and PREFECT_API_URL names your server:
#   prefect work-pool create upandgo --type process
#   prefect deploy --all --prefect-file prefect.yaml
#   prefect worker start --pool upandgo
name: upandgo
# The worker runs the installed package, so there is no code to fetch.
pull: []
deployments:
  - name: nightly
    entrypoint: upandgo.flows.nightly.nightly
    parameters:
      study: /srv/study
    schedules:
      - cron: "0 2 * * *"
        timezone: UTC
    work_pool:
      name: upandgo
