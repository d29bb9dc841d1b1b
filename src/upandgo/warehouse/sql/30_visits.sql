-- The results for each person and visit.

CREATE VIEW visit_features AS
SELECT m.site, m.participant_id, m.visit, v.visit_order, p.cohort, m.test, m.placement, m.path_m,
    m.feature, m.value, m.n_trials
FROM (
    SELECT r.site, r.participant_id, r.visit, r.test, r.placement, r.path_m, f.feature,
        median(f.value) AS value, count(f.value)::INTEGER AS n_trials
    FROM core.recordings r
    JOIN core.features f ON f.measurement_key = r.measurement_key AND f.trial = r.measured_trial
    WHERE r.status <> 'rejected'
    GROUP BY ALL
) m
JOIN core.participants p ON p.site = m.site AND p.participant_id = m.participant_id
JOIN core.visits v ON v.visit = m.visit;
COMMENT ON VIEW visit_features IS 'One row per person, visit, test, placement, path and feature: the median of the trials.';
