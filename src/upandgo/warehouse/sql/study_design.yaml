# The columns of a study's design and of its reviews. The form is that of columns.yaml.
accepted: Whether a reviewer accepted this warning. Accepting changes no value and no status.
accepted_by: The reviewer who accepted the warning.
accepted_code: The code of the warning that the row accepts.
accepted_on: [The day on which the warning was accepted., date]
accepted_reason: The reviewer's comment on the accepted warning.
condition_order: The condition's position in the settings, counted from 1. The first is the default.
corrections.test_condition: The condition that the row names, if it names one.
corrections_file: The file that holds the row.
file_sha256: The hash of the recording that the reviewer saw, if the row gives it.
missing_visits.detail: What is missing and how this is known, in a sentence.
missing_visits.missing: "What the visit lacks: a `recording`, a `date` or `scores`."
missing_visits.test: The test that has no recording. Null if the row is not about one test.
participant_variables.number: ["The value as a number. Null for a category.", that of the variable]
participant_variables.value: [The value as text., that of the variable]
recorded_on: ["The day of the recording, if its name or the trial log gives it.", date]
recording_corrections.test_condition: The condition that the row names, if it names one.
reviewed_on: [The day of the review., date]
reviewer: Who made the correction.
scores.test_condition: The condition in which the score was taken. Null if it applies to all conditions.
scores_by_condition.value: [The score., that of the scale]
set_duration_s: [The set time of a timed walk., s]
state: >-
  `applied`; `superseded` by a later row; `conflicting` with another row; `outdated`, because the
  recording has changed; `refused`; or `unused`, because it fits no trial.
study.baseline_visit: The visit at which cohorts are compared. Null if each person's first measured visit is used.
test_condition: The condition in which the test was done, such as `dual_task`.
tests_not_done.note: Why the test was not done.
tests_not_done.test: The test that was not done. Null if the row names none.
tests_not_done.test_condition: The condition that was not done. Null if the row names none.
variable: The variable's code in the settings.
variable_order: The variable's position in the settings, counted from 1.
variables.name: The variable's full name.
variables.type: "`number` or `category`."
visit_dates.test_condition: The condition that the date is for. Null if it applies to all conditions.
visit_order_basis: "Where the order of the visits comes from: `stated`, `numbers`, `dates` or `names`."
visit_order_note: Which order of the visits was assumed, in a sentence. Null if none was assumed.
visited_on: [The day of the visit., date]
