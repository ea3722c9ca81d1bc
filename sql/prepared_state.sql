-- Whatever is prepared, and whatever happens between or during its runs, it gives the right answer.
CREATE TABLE t WITH (autovacuum_enabled = off) AS
SELECT i AS id, CASE WHEN i % 2 = 0 THEN 0 ELSE i END AS tenant, i / 10 AS owner FROM generate_series(1, 30000) i;
CREATE INDEX ON t (tenant);
CREATE INDEX ON t (owner);
VACUUM ANALYZE t;
SELECT dctsel.analyze('t', '{tenant,owner}');

-- PL/pgSQL prepares commands too, and those plan the queries inside them by themselves.
CREATE FUNCTION by_commands(of_owner int) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    line text;
    n bigint;
BEGIN
    CREATE TEMP TABLE picked AS SELECT * FROM t WHERE owner = of_owner;
    FOR line IN EXPLAIN SELECT * FROM t WHERE owner = of_owner LOOP END LOOP;
    n := (SELECT count(*) FROM picked);
    DROP TABLE picked;
    RETURN n;
END $$;
SELECT sum(by_commands(i)) FROM generate_series(1, 8) i;

DROP FUNCTION by_commands;
DROP TABLE t;
