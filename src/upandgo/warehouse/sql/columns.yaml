# What each column of these views holds: a description, or a description and a unit.
# `view.column` takes precedence over `column`.
acc_unit: The unit in which the file gave acceleration.
action: "`exclude` the trial, `set` a phase's times, or `accept` a warning."
age_years: [The person's age., years]
algorithm_version: A hash of the code that measured the trial.
angle_deg: ["A turn's change of heading, positive to the left.", deg]
at_source: Whether the site still had the file at the last contact.
better: Which end of the scale means better health, `higher` or `lower`.
code: The kind of finding.
cohort: The cohort's code.
cohort_order: The cohort's position in the settings.
cohorts.name: The cohort's full name.
condition: The logical check, C1 to C4 or C3.1 to C3.5 (Albites-Sanabria 2025, Table II).
conditions.passed: Whether the phases that the method found passed the check.
checks.passed: Whether the check passed.
corrected: Whether a reviewer set this phase. A neighbouring phase that only moved with it is not marked.
cut_off: Whether the recording started or stopped during the phase.
description: What the feature is.
detail: What the check saw.
device: The file format, with the sensor's ranges where the settings give them.
duration_s: [The length of the recording., s]
elapsed_s: ["The time that the method took; it differs from run to run.", s]
end_s: ["The end, from the recording's first sample.", s]
expectation: What was checked.
feature: The feature's name; see `feature_dictionary`.
feature_order: The feature's position in the dictionary.
features.value: ["The feature's value. It is null if it cannot be trusted, and a finding says why.", that of the feature]
files.run_id: The run that first saw this content.
files.sha256: The hash of the content, which is its name in the archive. Null if it is not archived.
finished_at: [When the run published or failed., UTC]
first_step_s: ["The first step, from the recording's first sample, if the method gives it.", s]
format: The file format that was recognised.
format_version: The version of the warehouse's format.
gait: "`fast` or `slow`; it chooses the gait algorithms of `iltest`."
gyro_unit: The unit in which the file gave rotation.
height_cm: [The person's height., cm]
is_reference: Whether the other cohorts are compared with this one.
label: The feature's name on the pages.
last_contact_at: [When the site was last reached., UTC]
libraries: The versions of Python and the libraries, as JSON.
lost_share: The share of the samples that the file lacks, from 0 to 1.
max: [The highest possible score., that of the scale]
measurement_key: A hash of the file, the settings and the code. Null if it was not measured.
message: What was seen, and where.
method: The segmentation method.
method_runs.failure: Why the method found no phases.
min: [The lowest possible score., that of the scale]
modified_at: [When the file was last changed at the site., UTC]
mount: Which of the sensor's axes pointed up and forward on the body.
n_flagged: All trials that are measured with a warning, including those of earlier runs.
n_new: Trials that this run measured or first saw.
n_rejected: All rejected trials, including those of earlier runs.
n_trials: The number of trials that have a value.
n_unchanged: Trials that did not change in this run, and whose person's data did not change.
newest_file_at: [When the site's newest file was last changed., UTC]
outcome: >-
  `complete`, `failed` or `partial`. A run is partial if a site was not reached, if a site's new data were held back,
  or if the computer failed to read a recording.
participant_id: The person's id at their site.
path_dependent: Whether the feature is pooled only among trials with the same path.
path_m: ["The lengths of the path, one way, as text such as 4+2.", m]
phase: The phase of the test.
feature_dictionary.phase: The phase that the feature describes, as the iL-test paper names it.
phase_order: The phase's position in the test.
placement: Where the sensor was worn, `lower-back` or `pocket`.
published: Whether it is one of the 164 features of Albites-Sanabria 2025.
rate_hz: [The measured sampling rate., Hz]
reached: Whether the site answered when it was last asked.
reason: The reviewer's reason.
recording_id: The trial's id. It never changes, and is never given to another trial.
recordings.method: The method that found the phases from which the features are calculated.
recordings.run_id: The run that measured the trial. If no run did, the run that first saw it.
recordings.settings: Every setting and participant value that affected the trial, as JSON.
recordings.sha256: The file's hash; for several files, the hash of their names and hashes.
reference_cohort: The cohort that the others are compared with.
reference_features.value: [The reference's value., that of the feature]
role: "`recording`, `table` or `unmatched`."
run_id: The run's id. Ids sort by time.
runs.failure: Why the run failed.
scale: The clinical scale's code.
scales.name: The scale's full name.
scores.value: [The score., that of the scale]
sensor_height_cm: [The sensor's height above the floor., cm]
settings: The study's settings, as JSON.
severity: "`info`, `warning` or `error`."
sex: The person's sex.
signal_path: The harmonized signal's Parquet file, relative to the output folder.
simulated: Whether the data are simulated.
site: The site's name.
size_bytes: [The file's size., bytes]
source: The system that measured the reference.
source_path: The file's path, relative to its site's source.
start_s: ["The start, from the recording's first sample.", s]
started_at: [When the run started., UTC]
status: "`accepted`, `flagged` (measured, with a warning) or `rejected` (no features)."
study.name: The study's name.
succeeded: Whether the method found every phase.
suggestion: What to do about it.
suite: The group of checks.
test: The test that was done.
title: The cause in a few words, the same for every finding of its kind.
trained_on_participant: Whether the method's model was trained on this person.
trial: The trial. If the file of trial 2 holds the test twice, the trials are 2.1 and 2.2.
unit: The unit of the feature's values.
version: The version of upandgo.
visit: The visit.
visit_features.value: [The median of the visit's trials., that of the feature]
visit_order: The visit's position in time, counted from 1.
weight_kg: [The person's weight., kg]
