-- Whatever is prepared, and whatever happens between or during its runs, it gives the right answer.
CREATE TABLE t WITH (autovacuum_enabled = off) AS
SELECT i AS id, CASE WHEN i % 2 = 0 THEN 0 ELSE i END AS tenant, i % 2999 AS owner FROM generate_series(1, 30000) i;
CREATE INDEX ON t (tenant);
CREATE INDEX ON t (owner);
VACUUM ANALYZE t;
SELECT dctsel.analyze('t', '{id,tenant,owner}');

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

CREATE FUNCTION sum_of_runs(statement text, arguments text, OUT total bigint) LANGUAGE plpgsql AS $$
DECLARE
    n bigint;
BEGIN
    total := 0;
    FOR i IN 1 .. 8 LOOP
        EXECUTE format('EXECUTE %s (%s)', statement, format(arguments, i)) INTO n;
        total := total + n;
    END LOOP;
END $$;

-- This is called whenever a statement that has it is planned.
CREATE SEQUENCE plans;
CREATE FUNCTION count_plan(fails_at int = 0) RETURNS int IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
    RETURN 0 / (nextval('plans') - fails_at);
END $$;

-- An error in a plan that is made for comparison leaves dctsel on, and the statement usable.
PREPARE failing (int) AS SELECT count(*) FROM t WHERE owner = $1 + count_plan(3);
SELECT code FROM refusal($$SELECT sum_of_runs('failing', '%s')$$);
SELECT verdict('t', 'tenant > 29000 AND id > 29000'), sum_of_runs('failing', '%s');

-- A statement that is kept on custom plans is planned once a run, even if a NULL leaves no table to read.
PREPARE risky (int, int) AS SELECT count(*) FROM t WHERE tenant = $1 AND owner = $2 + count_plan();
SELECT sum_of_runs('risky', '1%s1, 1%1$s');
SELECT currval('plans') AS before \gset
SELECT sum_of_runs('risky', 'NULL, %s'), sum_of_runs('risky', '0, %s');
SELECT currval('plans') - :before AS plans;

-- A statement is run, and made invalid, while it is being planned.
CREATE FUNCTION discard_plans() RETURNS void LANGUAGE plpgsql AS 'BEGIN DISCARD PLANS; END';
CREATE FUNCTION nested(depth int) RETURNS bigint IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
    IF depth = 0 THEN
        PERFORM discard_plans();
        RETURN 10;
    END IF;
    RETURN (SELECT count(*) FROM t WHERE owner = nested(depth - 1));
END $$;
SELECT sum(nested(1 + i % 3)) FROM generate_series(1, 8) i;

-- A rule makes two queries of a statement that was one.
CREATE TABLE log (id int);
PREPARE changing (int) AS UPDATE t SET id = id WHERE owner = $1 RETURNING owner;
EXECUTE changing (-1);
EXECUTE changing (-2);
CREATE RULE logged AS ON UPDATE TO t DO ALSO INSERT INTO log VALUES (old.id);
SELECT sum_of_runs('changing', '%s');
SELECT count(*) FROM log;

DEALLOCATE ALL;
DROP FUNCTION by_commands, sum_of_runs, count_plan, discard_plans, nested;
DROP SEQUENCE plans;
DROP TABLE t, log;
