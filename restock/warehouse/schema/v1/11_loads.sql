CREATE TABLE _store.loads (
    load_id INTEGER NOT NULL,
    command_id INTEGER NOT NULL, -- the first load_id of the command that loaded it
    kind VARCHAR NOT NULL,
    file VARCHAR NOT NULL,
    path VARCHAR, -- absolute; of the archive, for a member of one
    source VARCHAR,
    loaded_at TIMESTAMP NOT NULL,
    modified_at TIMESTAMP,
    undone_at TIMESTAMP,
    is_pruned BOOLEAN NOT NULL DEFAULT false, -- what an undo would need is gone
    rows BIGINT NOT NULL,
    added BIGINT NOT NULL,
    unchanged BIGINT NOT NULL,
    replaced BIGINT NOT NULL,
    rejected BIGINT NOT NULL,
    first_date DATE,
    last_date DATE,
    location_ids INTEGER[] NOT NULL,
    details VARCHAR[] NOT NULL, -- the optional columns of _store.sales that it fills
    is_whole BOOLEAN NOT NULL, -- the whole truth, as with --replace
    sales_until DATE, -- the last day of sales when it was loaded
    for_night DATE, -- the --as-of that came with it
    period VARCHAR,
    columns VARCHAR NOT NULL,
    conventions VARCHAR NOT NULL,
    read_options VARCHAR NOT NULL,
    fingerprint VARCHAR, -- of a file's bytes, or of a query
    stamp VARCHAR, -- size, times and inode, which spare hashing the file again
    part INTEGER NOT NULL, -- which member of an archive
    checksum VARCHAR -- of the rows as they were read
);

CREATE TABLE _store.rejects (
    load_id INTEGER NOT NULL,
    line BIGINT,
    reason VARCHAR NOT NULL,
    text VARCHAR
);

CREATE TABLE _store.load_warnings (
    load_id INTEGER NOT NULL,
    topic VARCHAR NOT NULL,
    message VARCHAR NOT NULL
);

CREATE VIEW loads AS
SELECT
    load_id, kind, file, source, loaded_at, undone_at,
    rows, added, unchanged, replaced, rejected, first_date, last_date, columns
FROM _store.loads;

COMMENT ON VIEW loads IS 'One row per file, frame or query that was loaded.';
COMMENT ON COLUMN loads.load_id IS 'The load, counted from 1.';
COMMENT ON COLUMN loads.kind IS 'sales, stock, orders, items, availability, locations or suppliers.';
COMMENT ON COLUMN loads.file IS 'Where the rows came from: a file as it was named, or the address of a database.';
COMMENT ON COLUMN loads.source IS 'The sales channel; NULL for other kinds.';
COMMENT ON COLUMN loads.loaded_at IS 'When it was loaded, in UTC.';
COMMENT ON COLUMN loads.undone_at IS 'When it was undone, in UTC; NULL while it stands.';
COMMENT ON COLUMN loads.rows IS 'Data rows in the file. A row with one column a period counts once.';
COMMENT ON COLUMN loads.added IS 'Rows that were stored.';
COMMENT ON COLUMN loads.unchanged IS 'Rows that said nothing new.';
COMMENT ON COLUMN loads.replaced IS 'Rows of earlier loads that gave way.';
COMMENT ON COLUMN loads.rejected IS 'Rows that could not be used; see rejects.';
COMMENT ON COLUMN loads.first_date IS 'The earliest date in it.';
COMMENT ON COLUMN loads.last_date IS 'The latest date in it.';
COMMENT ON COLUMN loads.columns IS 'The header taken for each field, as JSON.';

CREATE VIEW rejects AS
SELECT l.file, r.line, r.reason, r.text, l.kind, r.load_id
FROM _store.rejects AS r JOIN _store.loads AS l USING (load_id);

COMMENT ON VIEW rejects IS 'One row per input row that could not be used.';
COMMENT ON COLUMN rejects.file IS 'The file that holds it.';
COMMENT ON COLUMN rejects.line IS 'Its line or row number there.';
COMMENT ON COLUMN rejects.reason IS 'Why it was left out.';
COMMENT ON COLUMN rejects.text IS 'What it said.';
COMMENT ON COLUMN rejects.kind IS 'The kind of input; see loads.';
COMMENT ON COLUMN rejects.load_id IS 'The load; see loads.';
