INSERT INTO store.sales FROM store.sales ORDER BY item_id;
DELETE FROM store.sales WHERE rowid <= {last_row};
UPDATE store.sales_order SET sorted_rows = (SELECT count(*) FROM store.sales);
