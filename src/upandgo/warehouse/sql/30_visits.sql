-- The results for each person and visit, and what a visit lacks.

CREATE VIEW visit_features AS
SELECT m.site, m.participant_id, m.visit, v.visit_order, p.cohort, m.test, m.placement, m.path_m,
    m.feature, m.value, m.n_trials, m.test_condition
FROM (
    SELECT site, participant_id, visit, {stratum}, path_m, feature,
        median(value) AS value, count(value)::INTEGER AS n_trials
    FROM core.recordings JOIN features USING (recording_id)
    GROUP BY ALL
) m
JOIN core.participants p ON p.site = m.site AND p.participant_id = m.participant_id
JOIN core.visits v ON v.visit = m.visit;
COMMENT ON VIEW visit_features IS 'One row per person, visit, test, placement, condition, path and feature: the median of the trials.';

CREATE VIEW scores_by_condition AS
SELECT s.site, s.participant_id, s.visit, s.scale,
    first(s.value ORDER BY s.test_condition NULLS LAST) AS value, c.test_condition
FROM core.scores s
JOIN core.test_conditions c ON c.test_condition = coalesce(s.test_condition, c.test_condition)
GROUP BY ALL;
COMMENT ON VIEW scores_by_condition IS 'One row per person, visit, condition and scale: the score of that condition, or else the score that holds for all.';

CREATE VIEW visit_dates AS SELECT * FROM core.visit_dates;
COMMENT ON VIEW visit_dates IS 'One row per person and visit that a site has given a date for.';

CREATE VIEW missing_visits AS SELECT * FROM core.missing_visits;
COMMENT ON VIEW missing_visits IS 'One row per person, visit and thing that the visit lacks.';

CREATE VIEW tests_not_done AS SELECT * FROM core.tests_not_done;
COMMENT ON VIEW tests_not_done IS 'One row per test that a trial log says was not done, with the reason.';
