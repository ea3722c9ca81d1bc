-- Partitions, children, materialized views, views, and unlogged and temporary tables.
SET default_statistics_target = 200; -- so that ANALYZE reads every row
\set filter 'a < 100 AND b < 330'
CREATE TABLE p (id int, a int, b int, c int) PARTITION BY RANGE (id);
CREATE TABLE p1 PARTITION OF p FOR VALUES FROM (0) TO (20000);
CREATE TABLE p2 PARTITION OF p FOR VALUES FROM (20000) TO (40000) PARTITION BY HASH (c);
CREATE TABLE p20 PARTITION OF p2 FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE p21 PARTITION OF p2 FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO p SELECT * FROM made(0, 39999);
ANALYZE p;
SELECT dctsel.analyze('p', '{a,b}');
SELECT verdict('p', :'filter'), verdict('p', :'filter' || ' AND id >= 20000') AS pruned;

-- Created later, and attached later with its columns in another order.  The worker builds that one.
CREATE TABLE p3 PARTITION OF p FOR VALUES FROM (40000) TO (60000);
INSERT INTO p SELECT * FROM made(40000, 59999);
CREATE TABLE p4 (c int, gone int, b int, a int, id int);
ALTER TABLE p4 DROP gone;
INSERT INTO p4 (id, a, b, c) SELECT * FROM made(60000, 79999);
ALTER TABLE p ATTACH PARTITION p4 FOR VALUES FROM (60000) TO (80000);
CALL await_worker('p4');
SELECT relation, columns, state, rows FROM dctsel.stats;
SELECT verdict('p3', :'filter'), verdict('p4', :'filter'), verdict('p', :'filter'),
       near((plan_of('SELECT * FROM p WHERE ' || :'filter' || ' ORDER BY c') -> 'Plan Rows')::float8, 8000) AS above;

-- A row that moves leaves one partition and enters another.
UPDATE p SET id = id + 60000 WHERE id < 5000;
SELECT relation, rows FROM dctsel.stats WHERE relation IN ('p1', 'p4');

ALTER TABLE p DETACH PARTITION p4;
DROP TABLE p3;
SELECT verdict('p', :'filter'), verdict('p4', :'filter');
SELECT dctsel.drop('p');
SELECT relation FROM dctsel.stats;
DROP TABLE p, p4;

CALL make('parent');
CREATE TABLE child (extra text) INHERITS (parent);
INSERT INTO child SELECT * FROM made(1, 10000);
SELECT dctsel.analyze('parent', '{a,(b + 0)}'), dctsel.analyze('parent', '{a,b}');
CALL make('adopted');
ALTER TABLE adopted INHERIT parent;
CALL await_worker('adopted');
SELECT relation, count(*) FROM dctsel.stats GROUP BY 1 ORDER BY 1;
SELECT verdict('parent', :'filter'), verdict('ONLY parent', :'filter');

CREATE VIEW v AS SELECT a AS x, b AS y FROM parent WHERE a < 100;
SELECT verdict('v', 'y < 330');
CREATE MATERIALIZED VIEW m AS SELECT * FROM ONLY parent;
CREATE UNIQUE INDEX ON m (id);
SELECT dctsel.analyze('m', '{a,b}');
UPDATE parent SET b = 3000 - b;
REFRESH MATERIALIZED VIEW m;
SELECT verdict('m', 'a < 100 AND b > 2670');
UPDATE parent SET b = 3000 - b;
REFRESH MATERIALIZED VIEW CONCURRENTLY m;
SELECT verdict('m', :'filter');
REFRESH MATERIALIZED VIEW m WITH NO DATA;
DROP MATERIALIZED VIEW m;
DROP VIEW v;
DROP TABLE child, adopted, parent;

CALL make('unlogged', kind => 'UNLOGGED');
CALL make('temporary', kind => 'TEMP');
SELECT dctsel.analyze(name, '{a,b}') FROM unnest('{unlogged,temporary}'::text[]) name;
INSERT INTO unlogged SELECT id, a, -b FROM made(1, 5000);
INSERT INTO temporary SELECT id, a, -b FROM made(1, 5000);
SELECT name, verdict(name, 'a < 100 AND b BETWEEN -330 AND 0') FROM unnest('{unlogged,temporary}'::text[]) name;
SELECT pending_changes AS folded_by_its_own_session FROM dctsel.stats WHERE relation = 'temporary'::regclass;
BEGIN;
CREATE TEMP TABLE brief ON COMMIT DROP AS SELECT * FROM made(1, 100);
SELECT dctsel.analyze('brief', '{a,b}');
INSERT INTO brief SELECT * FROM made(1, 100);
COMMIT;

-- No trigger sees ON COMMIT DELETE ROWS, but the count follows it.
CREATE TEMP TABLE scratch (LIKE temporary INCLUDING ALL) ON COMMIT DELETE ROWS;
INSERT INTO scratch SELECT * FROM made(1, 100);
BEGIN;
INSERT INTO scratch SELECT * FROM made(1, 120);
SELECT dctsel.estimate('scratch', 'true');
COMMIT;
SELECT state, rows FROM dctsel.stats WHERE relation = 'scratch'::regclass;

-- Each persistence has its own store, and what is left in the other is not believed.
BEGIN;
ALTER TABLE unlogged SET LOGGED;
DELETE FROM unlogged WHERE b < 0;
COMMIT;
ALTER TABLE unlogged SET UNLOGGED;
SELECT state, rows = counted('unlogged', 'true') AS is_true FROM dctsel.stats WHERE relation = 'unlogged'::regclass;
DISCARD TEMP;
DROP TABLE unlogged;
TABLE orphans;

-- Detaching a partitioned partition checks a foreign key while the partitions are half detached.
CREATE TABLE tree (id int PRIMARY KEY, up int REFERENCES tree, depth int) PARTITION BY RANGE (id);
CREATE TABLE trunk PARTITION OF tree FOR VALUES FROM (0) TO (10);
CREATE TABLE crown PARTITION OF tree FOR VALUES FROM (10) TO (30) PARTITION BY RANGE (id);
CREATE TABLE bough1 PARTITION OF crown FOR VALUES FROM (10) TO (20);
CREATE TABLE bough2 PARTITION OF crown FOR VALUES FROM (20) TO (30);
SELECT dctsel.analyze('tree', '{up,depth}');
INSERT INTO tree VALUES (1, NULL, 0);
ALTER TABLE tree DETACH PARTITION crown;
DROP TABLE crown, tree;

-- The cache keeps to its size, and what does not fit is left to PostgreSQL.
CREATE TABLE many (id int, a int, b int, c int) PARTITION BY HASH (id);
DO $$ BEGIN FOR i IN 0 .. 39 LOOP
    EXECUTE format('CREATE TABLE many%s PARTITION OF many FOR VALUES WITH (MODULUS 40, REMAINDER %1$s)', i);
END LOOP; END $$;
INSERT INTO many SELECT * FROM made(1, 80000);
SELECT dctsel.analyze('many', '{a,b}');
SET dctsel.cache_size = '512kB';
SELECT count(*) FILTER (WHERE verdict('many' || i, :'filter') = 'ok') AS one_at_a_time FROM generate_series(0, 39) i;
SELECT count(*) FILTER (WHERE claimed <> '{}') BETWEEN 1 AND 39 AS some_at_once FROM dctsel.explain('SELECT FROM many WHERE ' || :'filter');
SELECT verdict('many0', :'filter') IS NOT NULL AS planned;
SELECT sum(total_bytes) < 1024 * 1024 AS bounded FROM pg_backend_memory_contexts WHERE name LIKE 'dctsel%';
DROP TABLE many;

-- A plan over very many partitions leaves their spectra in memory only once it is repeated.  It has
-- the same rows either way, also the first partition's, whose paths are made before it is read.
RESET dctsel.cache_size;
CREATE TABLE many (id int, a int, b int, c int) PARTITION BY RANGE (id);
DO $$ BEGIN FOR i IN 0 .. 119 LOOP
    EXECUTE format('CREATE TABLE many%s PARTITION OF many FOR VALUES FROM (%s) TO (%s) WITH (autovacuum_enabled = off)', i, 300 * i, 300 * i + 300);
END LOOP; END $$;
INSERT INTO many SELECT * FROM made(0, 35999);
ANALYZE many;
SELECT dctsel.analyze('many', '{a,b}');
DELETE FROM many WHERE id < 3000 AND id % 100 = 0;
CREATE VIEW spectra AS SELECT count(*) FROM pg_backend_memory_contexts WHERE name = 'dctsel spectrum';
\c
SELECT plan_of('SELECT * FROM many WHERE ' || :'filter') AS first \gset
TABLE spectra;
SELECT plan_of('SELECT * FROM many WHERE ' || :'filter') = :'first' AS same_plan, verdict('many', :'filter');
TABLE spectra;
\c
SELECT planned('many', 'true') AS all_rows;
DROP VIEW spectra;
DROP TABLE many;
