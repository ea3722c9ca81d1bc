-- Defining, rebuilding, dropping and asking; and bad input, which changes nothing.
SET default_statistics_target = 700; -- so that ANALYZE reads every row
CALL make('t');
SELECT verdict('t', 'a < 100 AND b < 300') <> 'ok' AS stock_is_wrong;
SELECT dctsel.analyze('t', ARRAY['a', 'b']);
SELECT verdict('t', 'a < 100 AND b < 300');
SELECT relation, columns, method, size_bytes <= 65536 AS fits, state, rows, incremental, pending_changes, drift
FROM dctsel.stats;

-- Redefining, in any order of the columns, replaces; other columns make another statistic.
SELECT dctsel.analyze('t', '{b,a}', budget_kb => 4, sample_rows => 5000);
SELECT dctsel.analyze('t', '{b,c}', method => 'classic', zone => 'triangular', coefficients => 50, candidates => 500,
                      partitions => 12, incremental => false);
SELECT columns, method, size_bytes <= 4096 AS fits, options FROM dctsel.stats;
SELECT count(*) FROM dctsel.coefficients(dctsel.spectrum_of('t', '{b,c}'));

CREATE TEMP TABLE before AS SELECT max(last_build) FROM dctsel.stats;
SELECT dctsel.analyze('t');
SELECT bool_and(last_build > max) AS rebuilt FROM dctsel.stats, before;
UPDATE before SET max = (SELECT max(last_build) FROM dctsel.stats);
ANALYZE t;
SELECT bool_and(last_build > max) AS rebuilt_by_analyze FROM dctsel.stats, before;
UPDATE before SET max = (SELECT max(last_build) FROM dctsel.stats);
SET track_activities = off;
VACUUM ANALYZE t;
RESET track_activities;
SELECT bool_and(last_build > max) AS rebuilt_with_no_progress_report FROM dctsel.stats, before;

SELECT dctsel.estimate('t', 'true') AS everything, dctsel.estimate('t', 'a < 5 AND a > 7') AS nothing,
       near(dctsel.estimate('t', 't.a < 100 AND b < 300 -- a comment'), counted('t', 'a < 100 AND b < 300'));

CREATE VIEW v AS TABLE t;
CREATE TABLE wide (j jsonb, "Mixed" int, n int);
CREATE TEMP TABLE snapshot AS TABLE dctsel.stats;
SELECT * FROM refusals($$
    SELECT dctsel.analyze('t', '{a,nope}')
    SELECT dctsel.analyze('t', '{a,a}')
    SELECT dctsel.analyze('t', '{}')
    SELECT dctsel.analyze('t', '{a,NULL}')
    SELECT dctsel.analyze('t', NULL)
    SELECT dctsel.analyze(NULL, '{a,b}')
    SELECT dctsel.analyze(0, '{a,b}')
    SELECT dctsel.analyze('t', array_fill('a'::text, '{17}'))
    SELECT dctsel.analyze('t', '{a,ctid}')
    SELECT dctsel.analyze('t', '{a,(random() + b)}')
    SELECT dctsel.analyze('t', '{a,(1)}')
    SELECT dctsel.analyze('t', '{a,(b) FROM pg_class WHERE (true)}')
    SELECT dctsel.analyze('t', '{a,(100 / a)}')
    SELECT dctsel.analyze('wide', '{j,n}')
    SELECT dctsel.analyze('v', '{a,b}')
    SELECT dctsel.analyze('pg_class', '{relpages,reltuples}')
    SELECT dctsel.analyze('t', '{a,b}', budget_kb => 3)
    SELECT dctsel.analyze('t', '{a,b}', sample_rows => -1)
    SELECT dctsel.analyze('t', '{a,b}', method => 'neural')
    SELECT dctsel.analyze('t', '{a,b}', zone => 'spherical')
    SELECT dctsel.analyze('t', '{a,b}', method => 'classic', partitions => 1)
    SELECT dctsel.analyze('t', '{a,b}', method => 'classic', candidates => 10)
    SELECT dctsel.analyze('t', '{a,b}', method => 'classic', budget_kb => 4, coefficients => 1000)
    SELECT dctsel.analyze('t', '{a,b}', pairs => '{a}')
    SELECT dctsel.analyze('t', '{a,b}', pairs => '{a,c}')
    SELECT dctsel.analyze('wide')
    SELECT dctsel.drop('t', '{a,c}')
    SELECT dctsel.spectrum_of('t')
    SELECT dctsel.estimate('wide', 'true')
    SELECT dctsel.estimate('t', '')
    SELECT dctsel.estimate('t', 'a')
    SELECT dctsel.estimate('t', 'true, true')
    SELECT dctsel.estimate('t', 'true LIMIT 1')
    SELECT dctsel.estimate('t', 'true; DROP TABLE t')
    SELECT dctsel.estimate('t', 'true) OR (true')
    SELECT dctsel.estimate('t', 'true UNION SELECT true')
    SELECT dctsel.estimate('t', 'a IN (SELECT 1)')
$$);
SELECT dctsel.analyze('wide', '{mixed,n}');
TABLE dctsel.stats EXCEPT TABLE snapshot;

SELECT dctsel.drop('t', '{a,b}');
SELECT columns, (SELECT count(*) FROM pg_trigger WHERE tgrelid = relation) AS triggers FROM dctsel.stats;
SELECT dctsel.drop('t');
SELECT count(*) FROM dctsel.stats;

-- Tables with next to nothing in them.
CREATE TABLE empty (a int, b text);
CREATE TABLE single AS SELECT 1 AS a, 'x'::text AS b;
CREATE TABLE constant AS SELECT 1 AS a, 'x'::text AS b FROM generate_series(1, 500);
CREATE TABLE nulls AS SELECT NULL::int AS a, NULL::text AS b FROM generate_series(1, 500);
SELECT name, method, dctsel.analyze(name, '{a,b}', method => method), round(dctsel.estimate(name, $$a = 1 AND b = 'x'$$)) AS ones,
       round(dctsel.estimate(name, 'a IS NULL AND b IS NULL')) AS nulls
FROM unnest('{empty,single,constant,nulls}'::text[]) name, unnest('{blocks,classic}'::text[]) method ORDER BY 1, 2;

-- A build keeps within maintenance_work_mem, and can be cancelled.
CALL make('large', 200000);
SET maintenance_work_mem = '1MB';
SELECT dctsel.analyze('large', '{a,b}', sample_rows => 100000);
SELECT verdict('large', 'a < 100 AND b < 300');
RESET maintenance_work_mem;
CREATE FUNCTION cancels(a int) RETURNS int IMMUTABLE LANGUAGE plpgsql
AS 'BEGIN PERFORM pg_catalog.pg_cancel_backend(pg_catalog.pg_backend_pid()); RETURN a; END';
\set VERBOSITY terse
SELECT dctsel.analyze('large', '{(cancels(a)),b}');
\set VERBOSITY default

-- Every row, with parallel workers and without.
SET min_parallel_table_scan_size = 0;
SET maintenance_work_mem = '4MB';
SELECT dctsel.analyze('large', '{a,b}', sample_rows => 0, method => 'classic');
SELECT max(abs(coefficient)) < 1e-6 AS same FROM dctsel.coefficients(dctsel.spectrum_of('large') - dctsel.recompute('large'));
SELECT dctsel.analyze('large', '{a,b}', sample_rows => 0);
SELECT rows, verdict('large', 'a < 100 AND b < 300') FROM dctsel.stats WHERE relation = 'large'::regclass;

DROP VIEW v;
DROP TABLE t, wide, empty, single, constant, nulls, large;
TABLE orphans;

-- Everything is described.
SELECT pg_describe_object(classid, objid, 0) FROM pg_depend
WHERE refobjid = (SELECT oid FROM pg_extension WHERE extname = 'dctsel') AND deptype = 'e'
  AND NOT EXISTS (SELECT FROM pg_description WHERE objoid = objid AND classoid = classid)
  AND objid NOT IN (SELECT typarray FROM pg_type UNION SELECT reltype FROM pg_class);
SELECT count(*) > 0 AND bool_and(short_desc <> '') AS settings_are_described FROM pg_settings WHERE name LIKE 'dctsel.%';
