-- Runs that counted a mark must still see it. One that no run has seen can be marked again.
UPDATE _store.marked_orders SET unmarked_after = (SELECT max(run_id) FROM _store.runs)
WHERE rowid IN (SELECT row FROM chosen);

DELETE FROM _store.marked_orders WHERE unmarked_after = marked_run;
