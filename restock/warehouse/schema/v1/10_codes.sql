-- kind is item, location, customer or supplier. An id is never reused.
CREATE TABLE _store.codes (
    kind VARCHAR NOT NULL,
    id INTEGER NOT NULL,
    key VARCHAR NOT NULL,
    code VARCHAR NOT NULL,
    description VARCHAR
);

-- The votes behind codes.code and codes.description, by the command that cast them.
CREATE TABLE _store.spellings (
    command_id INTEGER NOT NULL,
    kind VARCHAR NOT NULL,
    id INTEGER NOT NULL,
    field VARCHAR NOT NULL,
    spelling VARCHAR NOT NULL,
    rows BIGINT NOT NULL
);
