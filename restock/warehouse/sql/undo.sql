DELETE FROM _store.{kind} WHERE load_id = {load_id};
INSERT INTO _store.sales SELECT * EXCLUDE (replaced_by) FROM _store.replaced_sales WHERE replaced_by = {load_id};
DELETE FROM _store.replaced_sales WHERE replaced_by = {load_id};
UPDATE _store.orders SET replaced_by = NULL WHERE replaced_by = {load_id};
DELETE FROM _store.rejects WHERE load_id = {load_id};
DELETE FROM _store.load_warnings WHERE load_id = {load_id};
