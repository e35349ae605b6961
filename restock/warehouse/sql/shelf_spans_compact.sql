-- Merge the runs of the loads up to {floor} into load 0. Of that load, only the runs that the new
-- ones may cut or prolong are touched.
DELETE FROM _store.shelf_spans
WHERE load_id IN (SELECT load_id FROM _store.loads WHERE undone_at IS NOT NULL);

CREATE TEMP TABLE merging AS
WITH new AS (
    SELECT is_count, item_id, location_id, min(first_date) AS since
    FROM _store.shelf_spans WHERE load_id BETWEEN 1 AND {floor}
    GROUP BY ALL
),
reach AS (
    SELECT is_count, item_id, location_id,
        coalesce(max(first_date) FILTER (load_id = 0 AND first_date < since), min(since)) AS since
    FROM _store.shelf_spans JOIN new USING (is_count, item_id, location_id)
    GROUP BY is_count, item_id, location_id
)
SELECT s.rowid AS id, s.*
FROM _store.shelf_spans AS s JOIN reach USING (is_count, item_id, location_id)
WHERE load_id <= {floor} AND first_date >= since;

DELETE FROM _store.shelf_spans WHERE rowid IN (SELECT id FROM temp.merging);

-- Every end of a run cuts the series' time into pieces, and the latest load speaks for each.
INSERT INTO _store.shelf_spans
WITH ends AS (
    SELECT *, unnest([first_date, last_date + 1]) AS cut FROM temp.merging
),
cuts AS (
    SELECT *, dense_rank() OVER (ORDER BY is_count, item_id, location_id, cut) AS piece FROM ends
),
days AS (
    SELECT DISTINCT piece, cut FROM cuts
),
covered AS (
    SELECT is_count, item_id, location_id, load_id, on_shelf, unnest(range(min(piece), max(piece))) AS piece
    FROM cuts
    GROUP BY id, is_count, item_id, location_id, load_id, on_shelf
),
pieces AS (
    SELECT is_count, item_id, location_id, this.cut AS first_date, next.cut - 1 AS last_date,
        arg_max(on_shelf, load_id) AS on_shelf
    FROM covered JOIN days AS this USING (piece) JOIN days AS next ON next.piece = covered.piece + 1
    GROUP BY ALL
),
breaks AS (
    SELECT *, coalesce(
        sign(on_shelf) <> sign(lag(on_shelf) OVER series)
        OR first_date - lag(last_date) OVER series > if(is_count AND on_shelf > 0, 7, 1),
        true
    ) AS starts_run
    FROM pieces
    WINDOW series AS (PARTITION BY is_count, item_id, location_id ORDER BY first_date)
),
runs AS (
    SELECT *, count_if(starts_run) OVER (PARTITION BY is_count, item_id, location_id ORDER BY first_date) AS run
    FROM breaks
)
SELECT 0, is_count, item_id, location_id, min(first_date), max(last_date), arg_max(on_shelf, last_date)
FROM runs
GROUP BY is_count, item_id, location_id, run
ORDER BY item_id;

DROP TABLE temp.merging;
