-- Sales that are undone no longer bear out what was inferred from the counts that followed them.
DELETE FROM _store.purchase_events AS e
USING _store.loads AS undone
WHERE undone.load_id = ? AND undone.kind = 'sales'
    AND e.kind = 'inferred' AND e.is_final IS NOT true AND e.date >= undone.first_date
    AND e.after_run >= (
        SELECT coalesce(max(run_id), 0) FROM _store.runs WHERE last_load_id < undone.load_id
    )
