CREATE TABLE _store.runs (
    run_id INTEGER NOT NULL,
    started_at TIMESTAMP NOT NULL,
    seconds DOUBLE NOT NULL,
    as_of DATE NOT NULL,
    period VARCHAR NOT NULL,
    is_history BOOLEAN NOT NULL,
    model_version INTEGER,
    last_load_id INTEGER,
    series INTEGER NOT NULL,
    order_lines INTEGER NOT NULL,
    order_value DOUBLE,
    order_units DOUBLE,
    settings VARCHAR NOT NULL,
    timings VARCHAR NOT NULL,
    restock_version VARCHAR NOT NULL
);

CREATE TABLE _store.notes (
    run_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    kind VARCHAR NOT NULL,
    topic VARCHAR NOT NULL,
    message VARCHAR NOT NULL
);

CREATE VIEW _store.current_run AS
SELECT max(run_id) AS run_id FROM _store.runs WHERE NOT is_history;

CREATE VIEW runs AS
SELECT
    run_id, started_at, seconds, as_of, period,
    coalesce(run_id = (FROM _store.current_run), false) AS is_current,
    is_history, model_version, last_load_id, series, order_lines, order_value,
    settings, timings, restock_version
FROM _store.runs;

COMMENT ON VIEW runs IS 'One row per planning run.';
COMMENT ON COLUMN runs.run_id IS 'The run, counted from 1.';
COMMENT ON COLUMN runs.started_at IS 'When planning began, in UTC.';
COMMENT ON COLUMN runs.seconds IS 'How long planning took.';
COMMENT ON COLUMN runs.as_of IS 'The last period of sales that was used.';
COMMENT ON COLUMN runs.period IS 'day, week or month.';
COMMENT ON COLUMN runs.is_current IS 'Whether recommendations shows this run.';
COMMENT ON COLUMN runs.is_history IS 'Whether it left out later sales, and so is never current.';
COMMENT ON COLUMN runs.model_version IS 'The stored model that it used; see models.';
COMMENT ON COLUMN runs.last_load_id IS 'The latest load that it saw; see loads.';
COMMENT ON COLUMN runs.series IS 'The items and locations planned.';
COMMENT ON COLUMN runs.order_lines IS 'The lines to buy.';
COMMENT ON COLUMN runs.order_value IS 'Their value at unit cost, without the transfers that recommendations.order_value also prices; NULL without unit costs.';
COMMENT ON COLUMN runs.settings IS 'The settings given, as JSON.';
COMMENT ON COLUMN runs.timings IS 'Seconds spent on each step, as JSON.';
COMMENT ON COLUMN runs.restock_version IS 'The version of restock that ran.';

CREATE VIEW notes AS
SELECT run_id, kind, topic, message FROM _store.notes ORDER BY run_id, position;

COMMENT ON VIEW notes IS 'What each run assumed, and its doubts about the data.';
COMMENT ON COLUMN notes.run_id IS 'The run.';
COMMENT ON COLUMN notes.kind IS 'assumption, info or warning.';
COMMENT ON COLUMN notes.topic IS 'A stable name for the subject, such as lead_time or drift.';
COMMENT ON COLUMN notes.message IS 'The note, in words.';
