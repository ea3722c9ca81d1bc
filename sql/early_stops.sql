-- A scan that can stop early is costed by where its rows lie.
SET default_statistics_target = 340; -- so that ANALYZE reads every row
SET max_parallel_workers_per_gather = 0;

-- Each batch is a stretch of the table, and each lane is spread all over it.
CREATE VIEW made_jobs AS
SELECT i AS id, i AS copy, timestamp '2025-01-01' + i * interval '1 min' AS at, (i - 1) / 5000 AS batch, i % 20 AS lane,
       CASE WHEN i <= 95000 THEN i END AS done, floor(u(i, 1) * 1e6)::int AS noise, i % 2 AS half, repeat('x', 40) AS pad
FROM generate_series(1, 100000) i;
CREATE TABLE jobs AS TABLE made_jobs;
ALTER TABLE jobs ADD PRIMARY KEY (id);
CREATE INDEX ON jobs (batch);
CREATE INDEX ON jobs (lane);
CREATE INDEX ON jobs (done);
CREATE INDEX ON jobs (copy);
CREATE INDEX ON jobs (half, at);
VACUUM ANALYZE jobs;
SELECT dctsel.analyze('jobs', '{id,at,batch,lane,done,half}');

-- The rows that a query's scans really read.
CREATE FUNCTION rows_read(query text) RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE 'EXPLAIN (ANALYZE, FORMAT JSON) ' || query INTO plan;
    RETURN (SELECT sum(((n -> 'Actual Rows')::float8 + coalesce((n -> 'Rows Removed by Filter')::float8, 0)) * (n -> 'Actual Loops')::float8)
            FROM jsonb_path_query(plan, 'strict $.** ? (exists (@."Relation Name"))') n);
END $$;
CREATE FUNCTION reads(query text) RETURNS text
RETURN (SELECT CASE WHEN n < 2500 THEN 'few' WHEN n < 11000 THEN 'the matches' ELSE 'most' END FROM rows_read(query) n);
CREATE FUNCTION reads_without(query text) RETURNS text SET dctsel.early_stops = off RETURN reads(query);
CREATE FUNCTION compare(queries text) RETURNS TABLE (query text, costed text, otherwise text) LANGUAGE sql AS $$
SELECT trim(q), reads(q), reads_without(q) FROM string_to_table(queries, E'\n') q WHERE trim(q) <> ''
$$;

SELECT * FROM compare($$
    SELECT * FROM jobs WHERE batch = 18 ORDER BY id LIMIT 10
    SELECT * FROM jobs WHERE batch = 1 ORDER BY id DESC LIMIT 10
    SELECT * FROM jobs WHERE batch = 0 ORDER BY id LIMIT 10
    SELECT * FROM jobs WHERE batch = 0 ORDER BY id LIMIT 2000
    SELECT * FROM jobs WHERE lane = 3 ORDER BY id LIMIT 10
    SELECT * FROM jobs WHERE batch IN (0, 18) ORDER BY id LIMIT 10
    SELECT * FROM jobs WHERE batch = 18 OR id < 20 AND batch = 0 ORDER BY id OFFSET 30 LIMIT 1
    SELECT * FROM jobs WHERE batch = 0 ORDER BY done DESC LIMIT 10
    SELECT * FROM jobs WHERE batch = 19 ORDER BY done DESC LIMIT 10
    SELECT * FROM jobs WHERE batch = 19 ORDER BY done LIMIT 10
    SELECT * FROM jobs WHERE batch = 17 AND id > 85010 ORDER BY id LIMIT 10
    SELECT * FROM jobs WHERE batch = 17 AND id > 10000 ORDER BY id LIMIT 10
    SELECT * FROM jobs WHERE batch = 18 AND half = 1 ORDER BY at LIMIT 10
    SELECT * FROM jobs WHERE batch = 18 ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED
    SELECT * FROM jobs WHERE batch = 18 ORDER BY copy LIMIT 10
    SELECT * FROM jobs WHERE batch = 17 AND copy > 85010 ORDER BY copy LIMIT 10
    SELECT min(id) FROM jobs WHERE batch = 18
    SELECT max(id) FROM jobs WHERE batch = 1
    SELECT * FROM jobs WHERE batch >= 12 LIMIT 1
    SELECT EXISTS (SELECT FROM jobs WHERE batch >= 12 AND lane < 19)
$$);

-- An index that has NULLs first, and a limit that is a parameter.
CREATE INDEX nulls_first ON jobs (done NULLS FIRST);
PREPARE paged (int, int) AS SELECT * FROM jobs WHERE batch = $1 ORDER BY done NULLS FIRST LIMIT $2;
SELECT array_agg(DISTINCT reads('EXECUTE paged (19, 5)')) AS first, array_agg(DISTINCT reads('EXECUTE paged (15, 5)')) AS late
FROM generate_series(1, 7);

SELECT near(rows_passed, 90000), regexp_replace(early_stop, '\d\d\d+', 'N', 'g')
FROM dctsel.explain('SELECT * FROM jobs WHERE batch = 18 ORDER BY id LIMIT 10');
SELECT early_stop, rows_passed FROM dctsel.explain('SELECT * FROM jobs WHERE batch = 18 ORDER BY id');

-- Partitions that are merged, and partitions that are read in turn.
CREATE TABLE merged (LIKE jobs) PARTITION BY LIST (half);
CREATE TABLE merged0 PARTITION OF merged FOR VALUES IN (0);
CREATE TABLE merged1 PARTITION OF merged FOR VALUES IN (1);
CREATE TABLE ranged (LIKE jobs) PARTITION BY RANGE (id);
CREATE TABLE ranged0 PARTITION OF ranged FOR VALUES FROM (0) TO (50001);
CREATE TABLE ranged1 PARTITION OF ranged FOR VALUES FROM (50001) TO (100001);
INSERT INTO merged TABLE jobs;
INSERT INTO ranged TABLE jobs;
CREATE INDEX ON merged (id);
CREATE INDEX ON merged (batch);
CREATE INDEX ON ranged (id);
CREATE INDEX ON ranged (batch);
VACUUM ANALYZE merged, ranged;
SELECT dctsel.analyze('merged', '{id,batch,lane}'), dctsel.analyze('ranged', '{id,batch,lane}');
SELECT * FROM compare($$
    SELECT * FROM merged WHERE batch = 18 ORDER BY id LIMIT 10
    SELECT * FROM merged WHERE batch = 0 ORDER BY id LIMIT 10
    SELECT min(id) FROM merged WHERE batch = 18
    SELECT * FROM ranged WHERE batch = 18 ORDER BY id LIMIT 10
    SELECT * FROM ranged WHERE batch IN (0, 18) ORDER BY id LIMIT 10
    SELECT * FROM ranged WHERE batch IN (0, 19) ORDER BY id DESC LIMIT 10
$$);

-- Where the rows' place is unknown, the right row count does not start a walk: alone, or in a join.
CREATE TABLE shuffled AS SELECT id, batch, batch AS twin, batch AS triplet, pad FROM jobs ORDER BY noise;
ALTER TABLE shuffled ADD PRIMARY KEY (id);
CREATE INDEX ON shuffled (batch);
VACUUM ANALYZE shuffled;
SELECT dctsel.analyze('shuffled', '{batch,twin,triplet}');
SELECT * FROM compare('SELECT * FROM shuffled WHERE batch = 18 AND twin = 18 AND triplet = 18 ORDER BY id LIMIT 10');
CREATE FUNCTION sorts(query text) RETURNS bool RETURN plan_of(query)::text LIKE '%"Sort"%';
CREATE FUNCTION sorts_without(query text) RETURNS bool SET dctsel.early_stops = off RETURN sorts(query);
SELECT n, sorts(q), sorts_without(q), (SELECT max(reasons) FROM dctsel.explain(q))
FROM unnest('{8,30}'::int[]) n,
     format('SELECT * FROM jobs JOIN shuffled s USING (id) WHERE s.batch = 18 AND twin = 18 AND triplet = 18 ORDER BY id LIMIT %s', n) q;
SELECT near(dctsel_rows, 5000), early_stop
FROM dctsel.explain('SELECT * FROM shuffled WHERE batch = 18 AND twin = 18 AND triplet = 18 ORDER BY id LIMIT 10');

-- Nor does the count of a subquery or a CTE, and a bet is not moved to the other side of a join.
CREATE FUNCTION stock_plan(query text) RETURNS jsonb SET dctsel.enabled = off RETURN plan_of(query);
CREATE FUNCTION indexes_in(plan jsonb) RETURNS jsonb RETURN jsonb_path_query_array(plan, 'strict $.**."Index Name"');
SELECT indexes_in(plan_of(q)) = indexes_in(stock_plan(q)) AS as_stock
FROM unnest(ARRAY[
    'SELECT * FROM jobs JOIN (SELECT DISTINCT id FROM shuffled WHERE batch = 18 AND twin = 18 AND triplet = 18) s USING (id) ORDER BY id LIMIT 5',
    'WITH s AS MATERIALIZED (SELECT id FROM shuffled WHERE batch = 18 AND twin = 18 AND triplet = 18) SELECT * FROM jobs WHERE id IN (TABLE s) ORDER BY id LIMIT 5',
    'SELECT * FROM jobs JOIN shuffled s USING (id) WHERE jobs.batch = 18 ORDER BY id LIMIT 5']) q;

-- Equal keys come in the order of the heap, but an outer query's values are not known.
CREATE INDEX ON jobs (half);
DROP INDEX jobs_half_at_idx;
SELECT * FROM compare($$
    SELECT * FROM jobs WHERE batch = 18 ORDER BY half LIMIT 10
    SELECT * FROM jobs WHERE batch = 0 ORDER BY half LIMIT 10
    SELECT (SELECT min(id) FROM jobs WHERE batch = wanted) FROM generate_series(17, 18) wanted
$$);

-- Rows that were touched lately lie everywhere, although their column mostly follows the heap.
CREATE TABLE touched AS SELECT id, CASE WHEN id % 40 = 0 THEN 200000 + id ELSE id END AS updated, pad FROM jobs;
ALTER TABLE touched ADD PRIMARY KEY (id);
CREATE INDEX ON touched (updated);
VACUUM ANALYZE touched;
SELECT dctsel.analyze('touched', '{updated}');
SELECT reads('SELECT * FROM touched WHERE updated > 200000 ORDER BY id LIMIT 10');

-- Hash partitions and a default partition are merged, so each is reached.
ALTER TABLE ranged DETACH PARTITION ranged1;
ALTER TABLE ranged ATTACH PARTITION ranged1 DEFAULT;
CREATE TABLE hashed (LIKE jobs INCLUDING INDEXES) PARTITION BY HASH (id);
CREATE TABLE hashed0 PARTITION OF hashed FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE hashed1 PARTITION OF hashed FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO hashed TABLE jobs;
VACUUM ANALYZE hashed;
SELECT dctsel.analyze('hashed', '{id,batch}');
SELECT * FROM compare($$
    SELECT * FROM ranged WHERE batch IN (0, 19) ORDER BY id LIMIT 10
    SELECT * FROM hashed WHERE batch = 18 ORDER BY id LIMIT 10
$$);

DROP VIEW made_jobs;
DROP TABLE jobs, merged, ranged, shuffled, touched, hashed;

-- PostgreSQL's own walk stands if the matches are spread evenly, though it jumps about in the heap.
CREATE TABLE even AS SELECT u(i, 1) AS score, floor(u(i, 2) * 10)::int AS kind, repeat('x', 100) AS pad FROM generate_series(1, 30000) i;
CREATE INDEX ON even (score);
CREATE INDEX ON even (kind);
ANALYZE even;
SELECT dctsel.analyze('even', '{score,kind}');
SELECT plan_of('SELECT * FROM even WHERE kind = 3 ORDER BY score LIMIT 150') #>> '{Plans,0,Index Name}' AS walked;
DROP TABLE even;
