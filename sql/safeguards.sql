-- What PostgreSQL guards against stays guarded against.
SET max_parallel_workers_per_gather = 0;

-- A new, a truncated and an emptied table may be full by the time that a cached plan runs.
CREATE TABLE staging (a int, b int) WITH (autovacuum_enabled = off);
SELECT dctsel.analyze('staging', '{a,b}');
CREATE VIEW as_stock AS
SELECT bool_and(abs(planned('staging', p) - stock('staging', p)) <= 5) FROM unnest(ARRAY['true', 'a = 1', 'a > 0 AND b < 9']) p;
TABLE as_stock;
BEGIN;
INSERT INTO staging VALUES (1, 1), (2, 2);
TABLE as_stock;
SELECT round(dctsel.estimate('staging', 'a = 1')) AS there_now;
INSERT INTO staging SELECT a, b FROM made(1, 20000);
ANALYZE staging;
DELETE FROM staging;
SELECT planned('staging', 'true') BETWEEN 2000 AND 2500 AS ten_pages;
TRUNCATE staging;
TABLE as_stock;
COMMIT;
DROP VIEW as_stock;

-- A statistic that does not follow writes takes VACUUM's count, and knows that keys rise.
SET default_statistics_target = 340; -- so that ANALYZE reads every row
CALL make('log', 100000);
RESET default_statistics_target;
CREATE INDEX ON log (id);
SELECT dctsel.analyze('log', '{id,a,b}', incremental => false);
INSERT INTO log SELECT * FROM made(100001, 103000);
SELECT p, verdict('log', p) FROM unnest(ARRAY['id > 99990', 'id > 99000 AND a < 500', 'id < 100', 'a < 100 AND b < 330']) p;
SELECT planned('log', 'id > 101000') = stock('log', 'id > 101000') AS beyond_its_last_value;
DELETE FROM log WHERE c < 80;
VACUUM log;
SELECT verdict('log', 'true'), verdict('log', 'a < 100 AND b < 330');

-- A unique index allows one row for each key, whatever an outdated statistic says.
CREATE TABLE keys AS SELECT i % 10 AS a, i % 10 AS b FROM generate_series(1, 5000) i;
SELECT dctsel.analyze('keys', '{a,b}', incremental => false);
TRUNCATE keys;
INSERT INTO keys SELECT i / 50, i % 50 FROM generate_series(1, 5000) i;
CREATE UNIQUE INDEX ON keys (a, b);
SELECT planned('keys', 'a = 1 AND b = 1'), planned('keys', 'a IN (1, 2, 3) AND b = 2') <= 3 AS list;

-- A table that the planner removes is not looked at, and a stable function runs at most once more.
CALL make('t');
ALTER TABLE t ADD PRIMARY KEY (id);
CREATE INDEX ON t (a);
SELECT dctsel.analyze('t', '{a,b}'), dctsel.analyze('t', '{a,id}');
CREATE SEQUENCE calls;
CREATE FUNCTION counting() RETURNS int STABLE LANGUAGE plpgsql AS $$ BEGIN RETURN nextval('calls') * 0 + 5; END $$;
CREATE FUNCTION calls_in(query text) RETURNS bigint LANGUAGE plpgsql AS $$
BEGIN
    PERFORM setval('calls', 1), plan_of(query);
    RETURN currval('calls') - 1;
END $$;
CREATE FUNCTION stock_calls_in(query text) RETURNS bigint SET dctsel.enabled = off RETURN calls_in(query);
SELECT q, calls_in(q) - stock_calls_in(q) AS more
FROM unnest(ARRAY['SELECT keys.a FROM keys LEFT JOIN t ON t.id = keys.a AND t.a = 1 AND t.b = counting()',
                  'SELECT FROM t WHERE a < 9 AND c = counting()',
                  'SELECT FROM t WHERE a = counting() AND b < 50',
                  'SELECT FROM t WHERE a < counting() AND b < 50 ORDER BY id LIMIT 1']) q;

-- Native statistics keep what they know better: a third column, under ranges too.
CREATE TABLE triple AS SELECT i % 50 AS a, i % 50 AS b, i % 50 AS z FROM generate_series(1, 20000) i;
CREATE STATISTICS triple_native (mcv) ON a, b, z FROM triple;
ANALYZE triple;
SELECT dctsel.analyze('triple', '{a,b}');
SELECT verdict('triple', 'a < 5 AND b < 5 AND z < 5');

-- And combinations that a small spectrum can only guess at.
CREATE TABLE docs AS SELECT md5(p::text) AS project, md5((p / 4)::text) AS org FROM (SELECT i % 3000 AS p FROM generate_series(1, 90000) i) s;
CREATE STATISTICS docs_native (dependencies) ON project, org FROM docs;
ALTER TABLE docs ALTER org SET STATISTICS 1000;
ANALYZE docs;
SELECT dctsel.analyze('docs', '{project,org}', budget_kb => 4);
SELECT DISTINCT verdict('docs', format('project = %L AND org = %L', md5(p::text), md5((p / 4)::text))) FROM generate_series(1, 2999, 100) p;

-- A large customer cannot belong to a small tenant, even if no list of their pairs fits.
CREATE TABLE sales WITH (autovacuum_enabled = off) AS SELECT tenant, (tenant * 40 + floor(u(i, 2) ^ 2 * 40)::int) * 7919 % 80021 AS customer
FROM (SELECT i, floor(2000 ^ (u(i, 1) ^ 2))::int AS tenant FROM generate_series(1, 50000) i) s;
SELECT dctsel.analyze('sales', '{tenant,customer}', budget_kb => 4);
SELECT max(planned('sales', format('tenant = %s AND customer = %s', tenant, 40 * 7919 % 80021))) < 60 AS modest FROM generate_series(10, 30) tenant;
DROP TABLE sales;

-- Many partitions are sized in memory that is used again, but their native statistics must last.
CREATE TABLE many (k int, a int, b int, c int) PARTITION BY LIST (k);
DO $$ BEGIN FOR i IN 0 .. 11 LOOP
    EXECUTE format('CREATE TABLE many%s PARTITION OF many FOR VALUES IN (%1$s); CREATE STATISTICS many%1$s (ndistinct) ON a, c FROM many%1$s', i);
END LOOP; END $$;
INSERT INTO many SELECT i % 12, i % 50, i % 25, i % 7 FROM generate_series(1, 12000) i;
ANALYZE many;
SELECT dctsel.analyze('many', '{a,b}');
SET enable_partitionwise_aggregate = on;
SELECT count(*) FROM (SELECT FROM many WHERE a < 20 AND b < 10 GROUP BY a, c) s;

DROP TABLE many, staging, log, keys, t, triple, docs;
DROP SEQUENCE calls;
