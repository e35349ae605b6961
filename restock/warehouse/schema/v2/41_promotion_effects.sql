-- These two tables hold the current run alone.
CREATE TABLE _store.shared_promotion_effects (
    run_id INTEGER NOT NULL,
    category VARCHAR, -- NULL is the whole business
    effect VARCHAR NOT NULL,
    kind VARCHAR,
    discount DOUBLE,
    uplift DOUBLE NOT NULL,
    uplift_low DOUBLE NOT NULL,
    uplift_high DOUBLE NOT NULL
);

CREATE TABLE _store.own_promotion_effects (
    item_id INTEGER NOT NULL,
    location_id INTEGER, -- NULL is all of the item's locations
    kind VARCHAR NOT NULL,
    discount DOUBLE NOT NULL,
    uplift DOUBLE NOT NULL,
    uplift_low DOUBLE NOT NULL,
    uplift_high DOUBLE NOT NULL
);

CREATE VIEW promotion_effects AS
SELECT
    scope, category, item, location, effect, kind, round(discount, 4) AS discount,
    round(uplift, 4) AS uplift, round(uplift_low, 4) AS uplift_low,
    round(uplift_high, 4) AS uplift_high, (FROM _store.current_run) AS run_id
FROM (
    SELECT CASE WHEN category IS NULL THEN 'business' ELSE 'category' END AS scope, *
    FROM _store.shared_promotion_effects
    UNION ALL BY NAME
    SELECT
        CASE WHEN e.location_id IS NULL THEN 'item' ELSE 'location' END AS scope,
        i.code AS item, p.code AS location, 'promotion' AS effect, e.*
    FROM _store.own_promotion_effects AS e
    JOIN (SELECT id, code FROM _store.codes WHERE kind = 'item') AS i ON i.id = e.item_id
    LEFT JOIN (SELECT id, code FROM _store.codes WHERE kind = 'location') AS p ON p.id = e.location_id
);

COMMENT ON VIEW promotion_effects IS 'What promotions do to demand, as the current run has learnt it.';
COMMENT ON COLUMN promotion_effects.scope IS 'business, category, item or location. Each is shrunk toward the one before.';
COMMENT ON COLUMN promotion_effects.category IS 'The category, in lower case, where that is the scope.';
COMMENT ON COLUMN promotion_effects.item IS 'The item, where the scope is item or location.';
COMMENT ON COLUMN promotion_effects.location IS 'The location, where that is the scope.';
COMMENT ON COLUMN promotion_effects.effect IS 'promotion: in its first week. dip: in the week after one. cannibalisation: if all other items of the category were promoted.';
COMMENT ON COLUMN promotion_effects.kind IS 'The kind of promotion, in lower case.';
COMMENT ON COLUMN promotion_effects.discount IS 'The discount that the effect is given for: the mean of such promotions.';
COMMENT ON COLUMN promotion_effects.uplift IS 'The change in demand: 1 doubles it, and -0.2 takes a fifth.';
COMMENT ON COLUMN promotion_effects.uplift_low IS 'The lower end of a 95% interval for the usual effect. A single promotion strays further.';
COMMENT ON COLUMN promotion_effects.uplift_high IS 'The upper end.';
COMMENT ON COLUMN promotion_effects.run_id IS 'The current run.';
