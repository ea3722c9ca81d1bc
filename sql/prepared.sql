-- Prepared statements stay on custom plans where a value matters, and go generic where none does.
CREATE TABLE t AS
SELECT i AS id, CASE WHEN u(i, 1) < 0.5 THEN 0 ELSE 1 + floor(u(i, 2) * 2000)::int END AS tenant, floor(u(i, 3) * 1500)::int AS owner,
       i % 7 AS kind, i / 2500 AS batch, i % 1000 AS a, 3 * (i % 1000) + i % 29 AS b
FROM generate_series(1, 100000) i;
ALTER TABLE t ADD PRIMARY KEY (id);
CREATE INDEX ON t (tenant);
CREATE INDEX ON t (owner);
CREATE INDEX ON t (a);
VACUUM ANALYZE t;
SELECT dctsel.analyze('t', '{id,tenant,owner,kind,batch,a,b}');

CREATE FUNCTION rows_of(execution text) RETURNS float8
RETURN (plan_of('EXECUTE ' || execution) -> 'Plan Rows')::float8;

-- Which plan the eighth run gets.  Each argument is an expression of the run's number i.
CREATE FUNCTION settles_on(filter text, VARIADIC arguments text[]) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    given text;
    plan text;
BEGIN
    EXECUTE 'PREPARE trial AS SELECT * FROM t WHERE ' || filter;
    FOR i IN 1 .. 8 LOOP
        EXECUTE format('SELECT concat_ws(%L, %s) FROM (SELECT %s AS i) s', ', ', array_to_string(arguments, ', '), i) INTO given;
        plan := plan_of(format('EXECUTE trial (%s)', given));
    END LOOP;
    DEALLOCATE trial;
    RETURN CASE WHEN plan LIKE '%$1%' THEN 'generic' ELSE 'custom' END;
END $$;

SELECT filter, settles_on(filter, VARIADIC arguments)
FROM (VALUES ('tenant = $1', '{0}'::text[]),
             ('tenant = $1 AND kind = 3', '{i}'),
             ('tenant = $1 AND owner = $2', '{i,i}'),
             ('a BETWEEN $1 AND $2', '{i,i + 900}'),
             ('a < 100 AND b > $1', '{i}'),
             ('batch = $1 ORDER BY id LIMIT 5', '{0}'),
             ('id > $1 ORDER BY id LIMIT 20', '{i}'),
             ('a > $1 ORDER BY id LIMIT 20', '{i}'),
             ('owner = $1', '{i}'),
             ('owner = $1', '{77}'),
             ('kind = $1', '{i % 7}'),
             ('kind = $1 ORDER BY id LIMIT 5', '{i % 7}'),
             ('id = $1', '{i}'),
             ('id = $1 AND tenant = $2', '{i,0}'),
             ('owner = $1 AND b > $2', '{i,0}')) v (filter, arguments);

-- Nor does a value matter to min() along an index, or to a table that a join reaches by a few look-ups.
PREPARE least (int) AS SELECT min(id) FROM t WHERE id > $1;
PREPARE joined (int, int) AS SELECT * FROM t one JOIN t other ON other.id = one.owner WHERE one.id = $1 AND other.a > $2;
SELECT count(plan_of('EXECUTE least (5)')), count(plan_of('EXECUTE joined (5, 0)')) FROM generate_series(1, 7);
SELECT name, generic_plans FROM pg_prepared_statements WHERE name IN ('least', 'joined') ORDER BY 1;

-- One statement's runs leave no trace in another's plan.
CREATE VIEW other_plan AS SELECT plan_of('SELECT * FROM t WHERE id = ANY (ARRAY(SELECT generate_series(1, 5))) AND kind = (SELECT 1)');
CREATE TABLE before AS TABLE other_plan;
SELECT settles_on('kind = ANY (ARRAY[$1::int, 1, 2])', 'i');
SELECT (TABLE other_plan) = (TABLE before) AS unchanged;

-- A custom plan uses the values, and a forced generic plan the constants that remain, at its true cost.
PREPARE mixed (int) AS SELECT * FROM t WHERE a < 100 AND b < 330 AND kind = $1;
SELECT near(rows_of('mixed (5)'), 1430) AS custom;
SET plan_cache_mode = force_generic_plan;
PREPARE skewed (int) AS SELECT * FROM t WHERE tenant = $1;
SELECT near(rows_of('mixed (5)'), 1430) AS generic, (plan_of('EXECUTE skewed (0)') -> 'Total Cost')::float8 < 1e4 AS true_cost;
RESET plan_cache_mode;

-- PL/pgSQL prepares too, and an SQL function runs whichever plan it gets.
CREATE FUNCTION in_plpgsql(wanted int) RETURNS bigint LANGUAGE plpgsql AS $$
BEGIN
    RETURN (SELECT sum(kind) FROM t WHERE tenant = wanted);
END $$;
CREATE FUNCTION in_sql(wanted int) RETURNS bigint LANGUAGE sql AS 'SELECT sum(kind) FROM t WHERE tenant = wanted';
BEGIN;
SELECT count(in_plpgsql(0)) FROM generate_series(1, 6);
CREATE TEMP TABLE scans ON COMMIT DROP AS SELECT pg_stat_get_xact_numscans('t'::regclass) AS sequential;
SELECT in_plpgsql(9) = in_sql(9) AS agree;
SELECT pg_stat_get_xact_numscans('t'::regclass) - sequential AS scans_for_a_small_tenant FROM scans;
COMMIT;

-- A generic plan knows that two parameters go together.
CREATE TABLE docs AS SELECT i % 3000 AS project, i % 3000 / 4 AS org FROM generate_series(1, 90000) i;
ANALYZE docs;
SELECT dctsel.analyze('docs', '{project,org}');
PREPARE together (int, int) AS SELECT * FROM docs WHERE project = $1 AND org = $2;
SELECT min(rows_of(format('together (%s, %s)', 4 * i, i))) > 15 AS of_30 FROM generate_series(1, 8) i;
SELECT generic_plans FROM pg_prepared_statements WHERE name = 'together';
DROP TABLE docs;

-- A build makes cached plans anew.
PREPARE fixed AS SELECT * FROM t WHERE a < 100 AND b > 2000;
SELECT dctsel.drop('t'), dctsel.analyze('t', '{a,b}', incremental => false);
SELECT rows_of('fixed');
UPDATE t SET b = 2500 WHERE a < 10;
SELECT dctsel.analyze('t');
SELECT near(rows_of('fixed'), 1000);

DROP VIEW other_plan;
DROP TABLE t, before;
