-- What a buyer entered about items in the app: a snapshot whose filled cells lie over _store.items.
CREATE TABLE _store.item_entries (
    load_id INTEGER NOT NULL,
    line BIGINT,
    item_id INTEGER NOT NULL,
    active BOOLEAN,
    replaced_by_id INTEGER,
    like_id INTEGER,
    launch_on DATE,
    last_sale_on DATE
);
