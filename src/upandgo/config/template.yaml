# A study for upandgo. Paths are relative to this file.
# `upandgo check .` tests the settings and the sites' files; `upandgo run .` measures them.

name: My study
reference_cohort: HA  # the cohort that the others are compared with

# The codes that sites write in participants.csv. gait is fast or slow.
# scales are the clinical scores that a cohort's features are correlated with.
cohorts:
  HA: {name: Healthy adults, gait: fast}
  PD: {name: Parkinson's disease, gait: slow, scales: [MDS-UPDRS-III]}

sites:
  north:
    source: sites/north  # a folder, or a URL such as sftp://user@host/folder or s3://bucket/folder
    # The pattern of the recordings' names. {visit}, {date}, {condition} and {trial} are optional.
    # * matches any text. If one recording has several files, {part} is the text that differs.
    # If a trial_log table says who is in each file, "*.csv" is enough. Keep the quotes.
    recordings: "{participant}/{visit}_{trial}.csv"
    test: l-test  # l-test, tug, walk-turn, walk or timed-walk
    path_m: [7, 3]  # one way: chair to corner, corner to cone; one length for the other tests
    placement: lower-back  # or pocket
    # Files that are not recordings. They are skipped without a warning.
    # ignore: ["*.pdf"]
    # Give only what the files do not say. `upandgo inspect FILE` shows what they say.
    # sensor:
    #   rate_hz: 100
    #   acc_unit: g  # m/s^2, g or mg
    #   gyro_unit: deg/s  # deg/s or rad/s

  # A site with several tests or devices gives a list.
  # south:
  #   - source: sftp://upandgo@sftp.example.org/data
  #     recordings: "tug/{participant}_{trial}.txt"
  #     test: tug
  #     path_m: [3]
  #     connection: {credentials_env: {password: SOUTH_PASSWORD}}  # the variable's name
  #   - source: sites/south
  #     recordings: "walk/{participant}.cwa"
  #     test: walk
  #     path_m: [10]

# The visits in their order, and the one at which cohorts are compared.
# visits: [baseline, month_6]
# baseline_visit: baseline

# The conditions in which tests are done. They are never pooled. The first is the default.
# conditions: [standard, dual_task]

# What sites write, and the study's name for it.
# aliases:
#   cohort: {Control: HA}
#   visit: {V1: baseline}
#   condition: {DT: dual_task}

# More columns of participants.csv to keep. Their type is number or category.
# variables:
#   disease_years: {name: Years since diagnosis, type: number}

# Your own scales. The scales in the header of scores.csv are built in.
# scales:
#   BBS: {name: Berg Balance Scale, min: 0, max: 56, better: higher}

# The method that finds the phases, and other methods to compare it with.
# method: guided
# compare_methods: []

# The folder for the warehouse and the reports.
# output: output
