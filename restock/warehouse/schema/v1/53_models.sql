CREATE TABLE _store.models (
    version INTEGER NOT NULL,
    trained_at TIMESTAMP NOT NULL,
    as_of DATE NOT NULL,
    is_history BOOLEAN NOT NULL,
    accepted BOOLEAN NOT NULL,
    relative_cost DOUBLE,
    cause VARCHAR NOT NULL,
    choice VARCHAR NOT NULL,
    shape VARCHAR NOT NULL, -- JSON: the data and settings that it was fitted to
    parameters VARCHAR -- JSON; NULL once no kept run needs them
);

CREATE VIEW models AS
SELECT
    version AS model_version, trained_at, as_of, accepted AS is_accepted,
    version IS NOT DISTINCT FROM (
        SELECT max(version) FROM _store.models WHERE accepted AND NOT is_history
    ) AS is_current,
    relative_cost, cause, choice
FROM _store.models;

COMMENT ON VIEW models IS 'One row per retraining.';
COMMENT ON COLUMN models.model_version IS 'The version, counted from 1.';
COMMENT ON COLUMN models.trained_at IS 'When it was fitted, in UTC.';
COMMENT ON COLUMN models.as_of IS 'The last period of sales that it saw.';
COMMENT ON COLUMN models.is_accepted IS 'False if it did worse than the one in use, which was kept.';
COMMENT ON COLUMN models.is_current IS 'Whether the next run starts from it.';
COMMENT ON COLUMN models.relative_cost IS 'Its cost on held-out windows, divided by that of the one in use.';
COMMENT ON COLUMN models.cause IS 'Why it was fitted.';
COMMENT ON COLUMN models.choice IS 'The weight of each method for each class of series, as JSON.';

-- Promises wait here until their window closes, which may be long after their run is pruned.
CREATE TABLE _store.promises (
    as_of DATE NOT NULL,
    item_id INTEGER NOT NULL,
    location_id INTEGER NOT NULL,
    first_day DATE NOT NULL,
    last_day DATE NOT NULL,
    level DOUBLE NOT NULL,
    chance DOUBLE NOT NULL
);

CREATE TABLE _store.service_record (
    as_of DATE NOT NULL,
    scored_on DATE NOT NULL,
    days DOUBLE NOT NULL,
    windows INTEGER NOT NULL,
    promised DOUBLE NOT NULL,
    achieved DOUBLE NOT NULL
);

CREATE VIEW service_record AS
SELECT as_of, scored_on, windows, promised, achieved FROM _store.service_record;

COMMENT ON VIEW service_record IS 'How past nights'' levels fared, once their windows had closed.';
COMMENT ON COLUMN service_record.as_of IS 'The night that made the promises.';
COMMENT ON COLUMN service_record.scored_on IS 'The night that scored them.';
COMMENT ON COLUMN service_record.windows IS 'How many were scored.';
COMMENT ON COLUMN service_record.promised IS 'Their mean promised chance of covering demand.';
COMMENT ON COLUMN service_record.achieved IS 'The share that did cover it.';
