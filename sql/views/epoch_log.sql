CREATE VIEW epoch_log AS
SELECT
    epochs.epoch_id,
    series.name AS series,
    epochs.train_start,
    epochs.train_end,
    epochs.watched_through,
    epochs.m,
    epochs.horizon,
    epochs.beta,
    epochs.rho,
    epochs.scale,
    epochs.critical_value,
    epochs.outcome,
    epochs.reason,
    CAST(epochs.covariates AS TEXT) AS covariates,
    epoch_settings.settings,
    epochs.run_id
FROM epochs
JOIN series ON series.series_id = epochs.series_id
JOIN epoch_settings ON epoch_settings.settings_id = epochs.settings_id
