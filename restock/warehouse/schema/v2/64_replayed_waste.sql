ALTER TABLE _store.policy_replays ADD COLUMN waste DOUBLE;

CREATE OR REPLACE VIEW policy_replays AS
SELECT method, rule, cycles, promised, achieved, fill_rate, stock, orders AS order_rate, cost, as_of, waste
FROM _store.policy_replays;

COMMENT ON COLUMN policy_replays.stock IS 'The mean units on hand at the end of a period, with the line''s share of any depot''s.';
COMMENT ON COLUMN policy_replays.cost IS 'Holding, shortage, order and waste cost per cycle, where given.';
COMMENT ON COLUMN policy_replays.waste IS 'The mean units that expired in a cycle.';
