-- dctsel follows DDL, and never stands in its way.
CREATE SCHEMA one;
CREATE SCHEMA two;
CREATE ROLE regress_dctsel_first;
CREATE ROLE regress_dctsel_second;
CREATE TYPE mood AS ENUM ('low');
CALL make('one.t');
ALTER TABLE one.t ADD m mood DEFAULT 'low', ADD word text DEFAULT 'W', OWNER TO regress_dctsel_first;
SELECT dctsel.analyze('one.t', '{a,b,m}'), dctsel.analyze('one.t', '{id,(lower(word))}');
CREATE VIEW report AS
SELECT relation, columns, state, rows, (SELECT count(*) FROM pg_trigger WHERE tgrelid = relation) AS triggers FROM dctsel.stats;

ALTER TABLE one.t RENAME TO "Odd name é";
ALTER TABLE one."Odd name é" RENAME a TO "A ""quoted"" ü";
ALTER SCHEMA one RENAME TO uno;
TABLE report;
SELECT verdict('uno."Odd name é"', '"A ""quoted"" ü" < 100 AND b < 330');
SELECT dctsel.analyze('uno."Odd name é"', ARRAY['A "quoted" ü', 'b', 'm']);
ALTER TABLE uno."Odd name é" RENAME "A ""quoted"" ü" TO a;
ALTER TABLE uno."Odd name é" RENAME TO t;

-- The old schema and the old owner can go.
ALTER TABLE uno.t SET SCHEMA two;
ALTER TABLE two.t OWNER TO regress_dctsel_second;
DROP SCHEMA uno;
DROP ROLE regress_dctsel_first;
SET search_path = two, public;

ALTER TYPE mood ADD VALUE 'high';
UPDATE t SET m = 'high' WHERE a < 20;
ALTER TABLE t DROP c;
VACUUM FULL t;
CREATE INDEX ON t (a);
CLUSTER t USING t_a_idx;
SELECT verdict('t', $$m > 'low' AND b < 100$$);

ALTER TABLE t ALTER b TYPE numeric USING -b, ALTER word TYPE text USING word || id % 2;
SELECT verdict('t', 'a < 100 AND b > -330');
TABLE report;
\set VERBOSITY terse
ALTER TABLE t ALTER word DROP DEFAULT, ALTER word TYPE int USING 1;
\set VERBOSITY default
ALTER TABLE t ALTER b TYPE jsonb USING to_jsonb(b);
SELECT state, problem FROM dctsel.stats;
INSERT INTO t VALUES (0, 0, '0');
ANALYZE t;
ALTER TABLE t ALTER b TYPE int USING -b::int;
TABLE report;

-- A change of type that rewrites no rows keeps the spectrum, with its pending changes.
CREATE TABLE codes AS SELECT a, ('c' || a / 100)::varchar(5) AS code FROM made(1, 5000);
SELECT dctsel.analyze('codes', '{a,code}');
SELECT last_build AS built FROM dctsel.stats WHERE relation = 'codes'::regclass \gset
INSERT INTO codes SELECT 5000, 'new' FROM generate_series(1, 20);
ALTER TABLE codes ALTER code TYPE varchar(9);
ALTER TABLE codes ALTER code TYPE text;
SELECT state, rows, last_build = :'built' AS same_build, verdict('codes', $$a < 100 AND code = 'c0'$$)
FROM dctsel.stats WHERE relation = 'codes'::regclass;

-- Tools that copy a table's triggers succeed, and the copies do no harm.
CREATE PROCEDURE copy_triggers(target text) LANGUAGE plpgsql AS $$
DECLARE
    command text;
BEGIN
    FOR command IN SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE tgrelid = 'codes'::regclass LOOP
        EXECUTE replace(command, 'two.codes', target);
    END LOOP;
END $$;
CREATE TABLE shadow (LIKE codes INCLUDING ALL);
CREATE TABLE bare (LIKE codes);
CREATE TABLE split (LIKE codes INCLUDING ALL) PARTITION BY RANGE (a);
CREATE TABLE split0 PARTITION OF split DEFAULT;
CALL copy_triggers('shadow');
CALL copy_triggers('bare');
CALL copy_triggers('split');
INSERT INTO shadow VALUES (1, 'x');
INSERT INTO bare VALUES (1, 'x');
INSERT INTO split VALUES (1, 'x');
SELECT * FROM report WHERE relation IN ('shadow', 'split0');
TRUNCATE bare, split;
DROP TABLE codes, shadow, bare, split;
DROP PROCEDURE copy_triggers;

-- Scripts that reset every sequence leave the store as it is.
ALTER SEQUENCE dctsel.store RESTART;
ALTER SEQUENCE dctsel.store SET UNLOGGED;
TABLE report;

-- DDL within a rewrite must not have the half-changed table read.
CREATE FUNCTION convert(b int) RETURNS numeric LANGUAGE plpgsql SET client_min_messages = warning AS $$
BEGIN
    IF b = 0 THEN
        CREATE TEMP TABLE IF NOT EXISTS rejects ();
    END IF;
    RETURN b;
END $$;
ALTER TABLE t ALTER b TYPE numeric USING two.convert(b);
DROP FUNCTION two.convert;

CREATE TYPE shape AS (a int, b int);
CREATE TABLE typed OF shape;
SELECT dctsel.analyze('typed', '{(a + 1),b}');
\set VERBOSITY terse
ALTER TYPE shape ALTER ATTRIBUTE a TYPE text CASCADE;
\set VERBOSITY default
DROP TYPE shape CASCADE;

-- A copy gets a statistic of its own, and does not hold on to the original.
SELECT verdict('t', 'a < 100 AND b < 330');
CREATE TABLE copy (LIKE t INCLUDING ALL);
INSERT INTO copy SELECT * FROM t WHERE a < 500;
DO $$ BEGIN -- before 15.8 and 16.4, the server's copy names the wrong columns after a dropped one
    IF int4multirange('[0,150008)', '[160000,160004)') @> current_setting('server_version_num')::int THEN
        PERFORM dctsel.drop('copy'), dctsel.analyze('copy', '{a,b,m}');
    END IF;
END $$;
DROP TABLE t;
SELECT verdict('copy', 'a < 100 AND b < 330');

BEGIN;
ALTER TABLE copy DISABLE TRIGGER ALL;
DELETE FROM copy WHERE a < 50;
SELECT state, problem FROM dctsel.stats;
ALTER TABLE copy ENABLE TRIGGER ALL;
SELECT state, problem, (SELECT array_agg(tgenabled) FROM pg_trigger WHERE tgrelid = relation) FROM dctsel.stats;
ANALYZE copy;
TABLE report;
DROP TRIGGER dctsel_rows ON copy;
TABLE report;
SELECT dctsel.analyze('copy');
TABLE report;
COMMIT;

-- However a statistic goes, all of it goes.
ALTER TABLE copy DROP m;
TABLE orphans;
SELECT dctsel.analyze('copy', '{a,b}');
DROP STATISTICS copy_dctsel;
TABLE orphans;
SELECT dctsel.analyze('copy', '{a,b}');
DROP OWNED BY regress_dctsel_second;
DROP SCHEMA two CASCADE;
TABLE orphans;
TABLE report;
DROP ROLE regress_dctsel_second;
