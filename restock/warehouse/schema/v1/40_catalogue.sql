-- Each load that changes one of these tables stores the whole of its new state.
CREATE TABLE _store.items (
    load_id INTEGER NOT NULL,
    item_id INTEGER NOT NULL,
    location_id INTEGER, -- NULL is every location
    description VARCHAR,
    category VARCHAR,
    supplier_id INTEGER,
    unit_cost DOUBLE,
    price DOUBLE,
    salvage DOUBLE,
    pack_size DOUBLE,
    min_order DOUBLE,
    max_stock DOUBLE,
    perishable BOOLEAN,
    active BOOLEAN,
    lead_time VARCHAR,
    lead_time_sd VARCHAR,
    review VARCHAR,
    service_level VARCHAR,
    fill_rate VARCHAR,
    holding_cost VARCHAR,
    shortage_cost VARCHAR,
    order_cost VARCHAR,
    unmet VARCHAR,
    method VARCHAR,
    policy VARCHAR
);

CREATE TABLE _store.locations (
    load_id INTEGER NOT NULL,
    location_id INTEGER NOT NULL,
    supplied_by_id INTEGER,
    lead_time VARCHAR
);

CREATE TABLE _store.suppliers (
    load_id INTEGER NOT NULL,
    supplier_id INTEGER NOT NULL,
    min_order_value DOUBLE,
    order_days VARCHAR,
    lead_time VARCHAR,
    lead_time_sd VARCHAR,
    review VARCHAR,
    service_level VARCHAR,
    fill_rate VARCHAR,
    holding_cost VARCHAR,
    shortage_cost VARCHAR,
    order_cost VARCHAR,
    unmet VARCHAR,
    method VARCHAR,
    policy VARCHAR
);
