-- The unit in which an item's quantities are stored, where a file named one and the items did not.
CREATE TABLE _store.item_units (
    command_id INTEGER NOT NULL, -- it holds while any load of this command stands
    key VARCHAR NOT NULL, -- of the item; see codes
    unit VARCHAR NOT NULL
);
