-- Deleting the old rows in place would hold a record of each in memory; dropping a table does not.
ALTER TABLE _store.sales RENAME TO unsorted_sales;
{create_sales}
INSERT INTO _store.sales FROM _store.unsorted_sales ORDER BY item_id;
DROP TABLE _store.unsorted_sales;
UPDATE _store.sales_order SET sorted_rows = (SELECT count(*) FROM _store.sales);
