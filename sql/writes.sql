-- Every kind of write counts, and only if it commits.
SET default_statistics_target = 340; -- so that ANALYZE reads every row
CALL make('t');
ALTER TABLE t ADD PRIMARY KEY (id), ADD note text;
SELECT dctsel.analyze('t', '{a,b}', sample_rows => 0), dctsel.analyze('t', '{a,c}', sample_rows => 0, method => 'classic');

CREATE VIEW exact AS
SELECT (SELECT bool_and(abs(dctsel.integrate(dctsel.spectrum_of('t', columns), '{NULL,NULL}', '{NULL,NULL}') - n) < 1e-6) FROM dctsel.stats) AS rows,
       (SELECT max(abs(coefficient)) < 1e-6 FROM dctsel.coefficients(dctsel.spectrum_of('t', '{a,c}') - dctsel.recompute('t', '{a,c}'))) AS classic,
       round(dctsel.estimate('t', 'true')) = n AS planner
FROM counted('t', 'true') n;

BEGIN;
INSERT INTO t SELECT * FROM made(20001, 20100);
UPDATE t SET b = -b, c = 99 - c WHERE id <= 300;
DELETE FROM t WHERE id BETWEEN 301 AND 350;
COPY t (id, a, b, c) FROM STDIN;
30001	5	5	5
30002	\N	\N	\N
\.
INSERT INTO t SELECT * FROM made(20091, 20110) ON CONFLICT (id) DO UPDATE SET a = 7;
INSERT INTO t SELECT * FROM made(20101, 20120) ON CONFLICT DO NOTHING;
MERGE INTO t USING made(20111, 20130) m ON t.id = m.id
WHEN MATCHED AND t.id % 2 = 0 THEN DELETE WHEN MATCHED THEN UPDATE SET c = 1 WHEN NOT MATCHED THEN INSERT VALUES (m.*);
TABLE exact;
SELECT verdict('t', 'a < 200 AND b < 0') AS sees_its_own;
COMMIT;
TABLE exact;

BEGIN;
DELETE FROM t WHERE id < 5000;
ROLLBACK;
BEGIN;
DELETE FROM t WHERE id < 1000;
SAVEPOINT one;
DELETE FROM t WHERE id < 2000;
SAVEPOINT two;
TRUNCATE t;
INSERT INTO t SELECT * FROM made(1, 10);
TABLE exact;
ROLLBACK TO two;
SELECT dctsel.analyze('t');
ROLLBACK TO one;
DO $$ BEGIN FOR i IN 40001 .. 40020 LOOP
    BEGIN
        INSERT INTO t SELECT * FROM made(i, i);
        PERFORM 1 / (i % 3);
    EXCEPTION WHEN division_by_zero THEN
    END;
END LOOP; END $$;
COMMIT;
TABLE exact;

-- A build within the transaction covers the writes before it, and not those after.
BEGIN;
DELETE FROM t WHERE id < 3000;
ANALYZE t;
DELETE FROM t WHERE id < 3010;
COMMIT;
TABLE exact;

-- Writes that change no covered column, or that cancel, leave nothing pending.
SELECT dctsel.analyze('t');
UPDATE t SET note = 'x', a = a;
BEGIN;
INSERT INTO t SELECT * FROM made(50001, 50100);
DELETE FROM t WHERE id > 50000;
COMMIT;
SELECT sum(pending_changes) AS pending, count(last_fold) AS folds FROM dctsel.stats;

-- Plans see many changes of their own transaction through a digest, which savepoints must undo too.
BEGIN;
UPDATE t SET b = b + 10000 WHERE a < 300;
SELECT verdict('t', 'a < 100 AND b > 10000');
SAVEPOINT one;
DELETE FROM t WHERE a < 200;
SELECT verdict('t', 'a < 250 AND b > 10000'), planner FROM exact;
INSERT INTO t SELECT id, 1, 20000 FROM made(60001, 60050);
SELECT verdict('t', 'a < 100 AND b > 15000'), planner FROM exact;
ROLLBACK TO one;
SELECT verdict('t', 'a < 100 AND b > 10000'), planner FROM exact;
ROLLBACK;

-- More rows than are kept one by one.
BEGIN;
INSERT INTO t SELECT * FROM made(100001, 200000);
TABLE exact;
SELECT verdict('t', 'a < 100 AND b < 330');
COMMIT;
TRUNCATE t;
TABLE exact;
INSERT INTO t SELECT id, a, 5000 - b, c FROM made(1, 3000);
SELECT verdict('t', 'a < 100 AND b > 4670');

-- Rows that another trigger puts in after TRUNCATE are not passed over in silence.
BEGIN;
CREATE FUNCTION seed() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO t VALUES (1); RETURN NULL; END';
CREATE TRIGGER a_seed AFTER TRUNCATE ON t EXECUTE FUNCTION seed();
TRUNCATE t;
SELECT DISTINCT state FROM dctsel.stats;
ROLLBACK;

-- Dropped in the transaction that wrote.
BEGIN;
INSERT INTO t SELECT * FROM made(4001, 4100);
SELECT dctsel.drop('t', '{a,c}');
COMMIT;
DROP VIEW exact;
BEGIN;
INSERT INTO t SELECT * FROM made(5001, 5100);
DROP TABLE t;
COMMIT;
TABLE orphans;

-- A sampled statistic under a mass delete.
CALL make('t', 100000);
SELECT dctsel.analyze('t', '{a,b}', sample_rows => 2000);
BEGIN;
DELETE FROM t WHERE a >= 10;
SELECT bool_and(dctsel.estimate('t', format('a BETWEEN %s AND %1$s + 99 AND b > 0', 100 * i)) BETWEEN 0 AND 1000) AS sane FROM generate_series(0, 9) i;
ROLLBACK;

-- An expression that fails does not fail the write.
SELECT dctsel.analyze('t', '{a,(1000 / (b + 1))}');
BEGIN;
INSERT INTO t VALUES (0, 0, -1, 0);
SELECT count(*) FROM t WHERE b = -1;
ANALYZE t;
ROLLBACK;
DROP TABLE t;
