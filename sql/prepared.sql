-- A prepared statement settles on the kind of plan that PostgreSQL would choose, unless its generic plan can lose much.
CREATE TABLE t WITH (autovacuum_enabled = off) AS
SELECT i AS id, CASE WHEN u(i, 1) < 0.5 THEN 0 ELSE i END AS tenant, floor(u(i, 3) * 3000)::int AS owner,
       CASE WHEN i % 1000 = 0 THEN 1 ELSE 0 END AS state, CASE WHEN i <= 200 THEN 0 ELSE i / 3 END AS parent,
       i % 7 AS kind, i % 1000 AS a, 3 * (i % 1000) + i % 29 AS b, repeat('x', 100) AS pad
FROM generate_series(1, 30000) i;
ALTER TABLE t ADD PRIMARY KEY (id);
CREATE INDEX ON t (tenant);
CREATE INDEX ON t (owner);
CREATE INDEX ON t (state);
CREATE INDEX ON t (parent);
CREATE INDEX ON t (a);
VACUUM ANALYZE t;
SELECT dctsel.analyze('t', '{id,tenant,owner,state,parent,kind,a,b}');

CREATE FUNCTION rows_of(execution text) RETURNS float8
RETURN (plan_of('EXECUTE ' || execution) -> 'Plan Rows')::float8;

-- Which plan the last of some runs gets.  The arguments are expressions of the run's number i.
CREATE FUNCTION last_plan(statement text, arguments text, runs int = 8) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    given text;
    plan text;
BEGIN
    FOR i IN 1 .. runs LOOP
        EXECUTE format('SELECT concat_ws(%L, %s) FROM (SELECT %s AS i) s', ', ', arguments, i) INTO given;
        plan := plan_of(format('EXECUTE %s (%s)', statement, given));
    END LOOP;
    RETURN CASE WHEN plan LIKE '%$1%' THEN 'generic' ELSE 'custom' END;
END $$;

CREATE FUNCTION settles_on(query text, arguments text, OUT kind text) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE 'PREPARE trial AS ' || query;
    kind := last_plan('trial', arguments);
    DEALLOCATE trial;
END $$;

CREATE FUNCTION stock_settles_on(query text, arguments text) RETURNS text SET dctsel.enabled = off
RETURN settles_on(query, arguments);

-- Some value would lose much.  With dear random pages, a range of unknown width gets a sequential scan.
SET random_page_cost = 40;
SELECT stock_settles_on(query, '0') AS stock, settles_on(query, '0') AS dctsel FROM concat('SELECT * FROM t WHERE owner > $1') query;
RESET random_page_cost;
SELECT query, stock_settles_on(query, arguments) AS stock, settles_on(query, arguments) AS dctsel
FROM (VALUES ('SELECT * FROM t WHERE tenant = $1 AND owner = $2', 'i, i'),
             ('SELECT * FROM t WHERE state = $1 ORDER BY id LIMIT 50', '0'),
             ('SELECT * FROM t WHERE tenant = $1 ORDER BY id LIMIT 5', 'i'),
             ('SELECT (SELECT max(pad) FROM t WHERE tenant = $1 AND owner = $2)', 'i, i')) v (query, arguments);

-- None would, or dctsel cannot tell.  This lists those that differ from PostgreSQL's choice.
SELECT query, arguments
FROM (VALUES ('SELECT * FROM t WHERE id = $1'), ('SELECT * FROM t WHERE id = $1 AND tenant = $2'),
             ('SELECT * FROM t WHERE tenant = $1'), ('SELECT * FROM t WHERE parent = $1'),
             ('SELECT * FROM t WHERE owner = $1'), ('SELECT * FROM t WHERE kind = $1'),
             ('SELECT * FROM t WHERE parent = $1 AND kind = $2'), ('SELECT * FROM t WHERE parent = $1 ORDER BY id LIMIT 5'),
             ('SELECT * FROM t WHERE owner = $1 AND b > $2'), ('SELECT * FROM t WHERE owner = $1 AND a < 100 AND b < 330'),
             ('SELECT * FROM t WHERE owner = $1 ORDER BY b LIMIT $2 + 1'),
             ('SELECT * FROM t WHERE id BETWEEN $1 AND $2 + 100'), ('SELECT * FROM t WHERE a BETWEEN $1 AND $2 + 10'),
             ('SELECT * FROM t WHERE id > $1 ORDER BY id LIMIT 20'), ('SELECT * FROM t WHERE kind = $1 % 7 ORDER BY id LIMIT 5'),
             ('SELECT * FROM t WHERE a > $1 ORDER BY id LIMIT 20'), ('SELECT * FROM t WHERE owner > $1 LIMIT 5'),
             ('SELECT min(id) FROM t WHERE id > $1'), ('SELECT EXISTS (SELECT FROM t WHERE parent = $1)'),
             ('SELECT * FROM t one JOIN t other ON other.id = one.owner WHERE one.parent = $1'),
             ('SELECT * FROM t one JOIN t other ON other.id = one.owner WHERE one.id = $1 AND other.a > $2')) v (query),
     unnest(ARRAY['0', '100 + i', '50000 + i']) first,
     concat_ws(', ', first, CASE WHEN query LIKE '%$2%' THEN first END) arguments
WHERE settles_on(query, arguments) <> stock_settles_on(query, arguments);

-- The true counts of absent keys make custom plans cheap, but that does not keep a statement on them.
PREPARE absent (int) AS SELECT * FROM t WHERE owner = $1;
SELECT rows_of('absent (50000)') AS custom_rows, last_plan('absent', '50000 + i');

-- A plan that takes a few rows straight from an index cannot lose.  One that filters them can.
CREATE TABLE posts AS SELECT CASE WHEN i <= 28000 THEN i % 50 ELSE 50 + i % 1000 END AS author, i AS written, i % 9 AS kind
FROM generate_series(1, 30000) i ORDER BY u(i, 1);
CREATE INDEX ON posts (author, written);
ANALYZE posts;
SELECT dctsel.analyze('posts', '{author,written}');
SELECT rest, stock_settles_on(query, '100 + i') AS stock, settles_on(query, '100 + i') AS dctsel
FROM unnest(ARRAY['ORDER BY written DESC LIMIT 10', 'AND kind < 8 ORDER BY written DESC LIMIT 10', 'ORDER BY kind LIMIT 10']) rest,
     concat('SELECT * FROM posts WHERE author = $1 ', rest) query;
DROP TABLE posts;

-- One statement's runs leave no trace in another's plan.
CREATE VIEW other_plan AS SELECT plan_of('SELECT * FROM t WHERE id = ANY (ARRAY(SELECT generate_series(1, 5))) AND kind = (SELECT 1)');
CREATE TABLE before AS TABLE other_plan;
SELECT settles_on('SELECT * FROM t WHERE kind = ANY (ARRAY[$1::int, 1, 2])', 'i');
SELECT (TABLE other_plan) = (TABLE before) AS unchanged;

-- A custom plan uses the values, and a generic plan the constants that remain.  A plan that was refused has its true cost.
PREPARE mixed (int) AS SELECT * FROM t WHERE a < 100 AND b < 330 AND kind = $1;
PREPARE risky (int, int) AS SELECT * FROM t WHERE tenant = $1 AND owner = $2;
SELECT near(rows_of('mixed (5)'), 430) AS custom, last_plan('risky', 'i, i');
SET plan_cache_mode = force_generic_plan;
SELECT near(rows_of('mixed (5)'), 430) AS generic, last_plan('risky', 'i, i', 1),
       (plan_of('EXECUTE risky (0, 0)') -> 'Total Cost')::float8 < 100 AS true_cost;
RESET plan_cache_mode;

-- Custom plans are kept for only as long as dctsel has a part, and its reason holds.
SET dctsel.enabled = off;
SELECT last_plan('risky', 'i, i', 2) AS switched_off;
RESET dctsel.enabled;
ANALYZE t;
SELECT last_plan('risky', 'i, i', 1) AS planned_anew;
BEGIN;
DROP INDEX t_owner_idx;
SELECT last_plan('risky', 'i, i', 2) AS with_no_better_scan;
ROLLBACK;
SELECT last_plan('risky', 'i, i', 1) AS with_it_again;

-- PL/pgSQL prepares too, and an SQL function runs whichever plan it gets.
CREATE FUNCTION in_plpgsql(of_tenant int, of_owner int) RETURNS bigint LANGUAGE plpgsql AS $$
BEGIN
    RETURN (SELECT sum(kind) FROM t WHERE tenant = of_tenant AND owner = of_owner);
END $$;
CREATE FUNCTION in_sql(int, int) RETURNS bigint LANGUAGE sql AS 'SELECT sum(kind) FROM t WHERE tenant = $1 AND owner = $2';
BEGIN;
SELECT count(in_plpgsql(-i, i)) FROM generate_series(1, 6) i;
SELECT pg_stat_get_xact_tuples_returned('t_tenant_idx'::regclass) AS before \gset
SELECT in_plpgsql(0, 9) AS answer \gset
SELECT pg_stat_get_xact_tuples_returned('t_tenant_idx'::regclass) - :before AS read_of_the_large_tenant;
SELECT in_sql(0, 9) = :answer AS agree;
COMMIT;

-- A generic plan knows that two parameters go together.
CREATE TABLE docs AS SELECT i % 1000 AS project, i % 1000 / 4 AS org FROM generate_series(1, 30000) i;
ANALYZE docs;
SELECT dctsel.analyze('docs', '{project,org}');
PREPARE together (int, int) AS SELECT * FROM docs WHERE project = $1 AND org = $2;
SELECT last_plan('together', '4 * i, i'), near(rows_of('together (4, 1)'), 30);
DROP TABLE docs;

-- A statement that was prepared before its table had a statistic is judged too.
SELECT dctsel.drop('t');
PREPARE early (int, int) AS SELECT * FROM t WHERE tenant = $1 AND owner = $2;
SELECT last_plan('risky', 'i, i', 2) AS dropped, last_plan('early', 'i, i');
SELECT dctsel.analyze('t', '{tenant,owner}');
SELECT last_plan('early', 'i, i', 1);

-- A build makes cached plans anew.
PREPARE fixed AS SELECT * FROM t WHERE a < 100 AND b > 2000;
SELECT dctsel.drop('t'), dctsel.analyze('t', '{a,b}', incremental => false);
SELECT rows_of('fixed');
UPDATE t SET b = 2500 WHERE a < 10;
SELECT dctsel.analyze('t');
SELECT near(rows_of('fixed'), 300);

DEALLOCATE ALL;
DROP VIEW other_plan;
DROP TABLE t, before;
