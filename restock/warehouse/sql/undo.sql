DELETE FROM store.{kind} WHERE load_id = {load_id};
INSERT INTO store.sales SELECT * EXCLUDE (replaced_by) FROM store.replaced_sales WHERE replaced_by = {load_id};
DELETE FROM store.replaced_sales WHERE replaced_by = {load_id};
UPDATE store.orders SET replaced_by = NULL WHERE replaced_by = {load_id};
UPDATE store.marked_orders SET closed_by = NULL WHERE closed_by = {load_id};
DELETE FROM store.rejects WHERE load_id = {load_id};
DELETE FROM store.load_warnings WHERE load_id = {load_id};
