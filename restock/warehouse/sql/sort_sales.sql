-- Deleting the old rows in place would hold a record of each in memory; dropping a table does not.
ALTER TABLE store.sales RENAME TO unsorted_sales;
{create_sales}
INSERT INTO store.sales FROM store.unsorted_sales ORDER BY item_id;
DROP TABLE store.unsorted_sales;
UPDATE store.sales_order SET sorted_rows = (SELECT count(*) FROM store.sales);
