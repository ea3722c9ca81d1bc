-- Where dctsel keeps out altogether.
CALL make('t');
ALTER TABLE t ADD PRIMARY KEY (id);
SELECT dctsel.analyze('t', '{id,a,b}');

-- Queries whose ids are listed.  Stock expects about 220 of these 2,000 rows.
SET compute_query_id = on;
CREATE FUNCTION id_of(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    plan json;
BEGIN
    EXECUTE 'EXPLAIN (VERBOSE, FORMAT JSON) ' || query INTO plan;
    RETURN plan -> 0 ->> 'Query Identifier';
END $$;
CREATE FUNCTION is_steered(query text) RETURNS bool
RETURN jsonb_path_exists(plan_of(query), '$.**."Plan Rows" ? (@ > 1000 && @ < 3000)');

PREPARE cached AS SELECT * FROM t WHERE a < 100 AND b < 330;
PREPARE with_values (int, int) AS SELECT id FROM t WHERE a < $1 AND b < $2;
CREATE VIEW steered AS
SELECT is_steered('SELECT * FROM t WHERE a < 101 AND b < 333') AS plain, is_steered('EXECUTE cached') AS cached,
       is_steered('EXECUTE with_values (100, 330)') AS with_values,
       is_steered('SELECT ARRAY(SELECT id FROM t WHERE a < 100 AND b < 330)') AS subquery,
       is_steered('SELECT c FROM t WHERE a < 100 AND b < 330') AS not_listed;
TABLE steered;
SELECT concat_ws(', ', id_of('EXECUTE cached'), id_of('EXECUTE with_values (1, 1)'),
                 id_of('SELECT ARRAY(SELECT id FROM t WHERE a < 1 AND b < 1)')) AS ids \gset
SET dctsel.skip_query_ids = :'ids';
TABLE steered;
RESET dctsel.skip_query_ids;
TABLE steered;
BEGIN;
SET LOCAL dctsel.skip_query_ids = :ids;
SELECT is_steered('EXECUTE cached');
ROLLBACK;
SELECT is_steered('EXECUTE cached');
SET dctsel.skip_query_ids = -9223372036854775808, 9223372036854775807;
SET dctsel.skip_query_ids = '12, twelve';
SET dctsel.skip_query_ids = '9223372036854775808';
SET dctsel.skip_query_ids = '0';
SET dctsel.skip_query_ids = '12 13';
SHOW dctsel.skip_query_ids;
RESET ALL;
DROP VIEW steered;
DEALLOCATE ALL;

-- A look-up by a unique key reads no spectrum.
CREATE TABLE pairs (x int, y text, z int, UNIQUE (y, x)) PARTITION BY HASH (x);
CREATE TABLE pairs_0 (z int, y text, x int);
ALTER TABLE pairs ATTACH PARTITION pairs_0 FOR VALUES WITH (MODULUS 1, REMAINDER 0);
INSERT INTO pairs SELECT i / 50, i % 50, i FROM generate_series(1, 5000) i;
SELECT dctsel.analyze('pairs', '{x,z}');
CREATE VIEW memory AS SELECT sum(used_bytes) AS bytes FROM pg_backend_memory_contexts WHERE name LIKE 'dctsel%';
\c
SELECT plan_of('SELECT * FROM t WHERE id = 1') IS NOT NULL, plan_of('SELECT * FROM pairs WHERE y = ''1'' AND x = 1') IS NOT NULL;
SELECT count(plan_of(query))
FROM (VALUES ('SELECT * FROM t WHERE a < 100 AND 7 = id'), ('UPDATE t SET c = 1 WHERE id = (SELECT 7)'),
             ('SELECT EXISTS (SELECT FROM t WHERE id = 7::bigint)')) v (query);
SELECT bytes AS before FROM memory \gset
SELECT planned('t', 'id = a') > 0;
SELECT bytes > :before + 2000 AS read_only_now, bytes AS before FROM memory \gset
\echo :read_only_now
SELECT planned('pairs', 'x = 1') > 0;
SELECT bytes > :before + 2000 AS read_only_now FROM memory;
DROP VIEW memory;

-- Nothing is evaluated for the partitions of a table that a constraint excludes.
CREATE TABLE closed (year int CHECK (year < 2000), a int, b int) PARTITION BY RANGE (b);
CREATE TABLE closed_all PARTITION OF closed DEFAULT PARTITION BY RANGE (a);
CREATE TABLE closed_leaf PARTITION OF closed_all DEFAULT;
INSERT INTO closed SELECT 1990, i % 7, i % 11 FROM generate_series(1, 1000) i;
SELECT dctsel.analyze('closed', '{a,b}');
SET constraint_exclusion = on;
SELECT count(*) FROM closed WHERE year = 2001 AND a = 1 AND b + 0 = current_setting('never.set')::int;
SELECT count(*) FROM t WHERE false AND a = 1 AND c = current_setting('never.set')::int;
RESET constraint_exclusion;

-- The checks of a foreign key settle on one plan, even if the first keys have no rows.  Each plan calls this function.
CREATE SEQUENCE plans;
CREATE FUNCTION count_plan() RETURNS int IMMUTABLE LANGUAGE plpgsql AS $$BEGIN PERFORM nextval('public.plans'); RETURN 0; END$$;
CREATE TABLE child WITH (autovacuum_enabled = off) AS SELECT 1001 + i % 500 AS parent, i AS n FROM generate_series(1, 20000) i;
ALTER TABLE child ADD FOREIGN KEY (parent) REFERENCES t DEFERRABLE;
CREATE INDEX ON child (parent);
SELECT dctsel.analyze('child', '{parent,n}');
CREATE STATISTICS counter ON (n + count_plan()) FROM child;
ANALYZE child;
SELECT nextval('plans') AS before \gset
DELETE FROM t WHERE id <= 200;
SELECT nextval('plans') - :before BETWEEN 2 AND 20 AS few_plans;
DROP STATISTICS counter;

-- A connection's first look at a spectrum may come at COMMIT, from a deferred trigger or a held cursor.
CREATE FUNCTION reads_t() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM FROM t WHERE a < 100 AND b < current_setting('max_connections')::int;
    RETURN NULL;
END $$;
CREATE CONSTRAINT TRIGGER reads_t AFTER INSERT ON child INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION reads_t();
CREATE FUNCTION counts_t() RETURNS bigint LANGUAGE plpgsql AS $$BEGIN RETURN (SELECT count(*) FROM t WHERE a < 100); END$$;
\c
BEGIN;
SET CONSTRAINTS ALL DEFERRED;
INSERT INTO child VALUES (5000, 0);
COMMIT;
\c
BEGIN;
DECLARE held CURSOR WITH HOLD FOR SELECT counts_t();
COMMIT;
FETCH held;
CLOSE held;

DROP TABLE child, closed, pairs, t;
DROP SEQUENCE plans;
DROP FUNCTION id_of, is_steered, count_plan, reads_t, counts_t;
