SELECT DISTINCT kind, id
FROM votes JOIN _store.codes USING (kind, id)
WHERE spelling IS DISTINCT FROM CASE field WHEN 'code' THEN code ELSE description END
