-- Later loads that stored only their differences from a state that this one helped to make.
SELECT list(later.load_id ORDER BY later.load_id DESC)
FROM _store.loads AS this
JOIN _store.loads AS later ON later.kind = this.kind AND later.load_id > this.load_id
WHERE this.load_id = ? AND later.undone_at IS NULL AND CASE this.kind
    WHEN 'stock' THEN false
    WHEN 'availability' THEN false
    WHEN 'sales' THEN later.source = this.source
        AND later.first_date <= this.last_date AND this.first_date <= later.last_date
        AND list_has_any(later.location_ids, this.location_ids)
        AND (later.unchanged + later.replaced > 0 OR this.replaced > 0)
    -- A snapshot by source stores all of its rows.
    ELSE this.source IS NULL AND later.source IS NULL
END AND this.added + this.replaced > 0
