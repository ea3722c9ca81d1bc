-- suggest(query): what it proposes, what it does not, and that its commands do what it says.
CREATE FUNCTION advice(query text) RETURNS TABLE (relation regclass, columns text[]) LANGUAGE sql AS $$
SELECT relation, columns FROM dctsel.suggest(query) ORDER BY relation::text, columns
$$;

-- Runs the commands, judges the query's estimate, and takes them back.
CREATE FUNCTION followed(query text, OUT columns text, OUT estimate text) LANGUAGE plpgsql AS $$
DECLARE
    proposal record;
BEGIN
    FOR proposal IN SELECT * FROM dctsel.suggest(query) s ORDER BY s.relation::text, s.columns LOOP
        EXECUTE proposal.command;
        columns := concat_ws(' ', columns, proposal.relation || ': ' || array_to_string(proposal.columns, ', '));
    END LOOP;
    estimate := near((plan_of(query) -> 'Plan Rows')::float8, counted('(' || query || ') q', 'true'));
    RAISE SQLSTATE 'UNDO1';
EXCEPTION WHEN SQLSTATE 'UNDO1' THEN
END $$;
SET max_parallel_workers_per_gather = 0;
SET timezone = 'Europe/Berlin';

-- x, y and z are independent in pairs, but any two give the third.
CREATE TABLE t AS
SELECT id, a, b, c, x, y, (x + y) % 10 AS z, (ARRAY['Red', 'RED', 'red', 'Blue'])[1 + a / 250]::varchar(9) AS colour,
       timestamptz '2020-01-01' + a * interval '1 day' AS at, int4range(a, a + 1 + c % 5) AS during,
       jsonb_build_object('low', a / 100, 'high', jsonb_build_object('tier', 't' || b / 300)) AS doc, ARRAY[c] AS tags
FROM made(1, 20000), LATERAL (SELECT floor(u(id, 6) * 10)::int, floor(u(id, 7) * 10)::int) s (x, y);
ANALYZE t;

\set SHOW_CONTEXT never
\set VERBOSITY terse
SELECT p, f.* FROM string_to_table($$a < 100 AND b < 330 AND c < 50
x = 1 AND y = 2 AND z = 3
(a < 100 AND b < 330) OR (a > 900 AND b > 2700)
lower(colour) = 'red'
a % 7 = 3 AND c < 50
colour = 'Blue' AND date_trunc('month', at) = '2022-03-01'
extract(year FROM at) = 2021 AND b BETWEEN 1100 AND 2200
during @> 500 AND b BETWEEN 1450 AND 1550
doc @> '{"low": 3, "high": {"tier": "t3"}}' AND a < 400
doc -> 'low' = '3' AND a BETWEEN 300 AND 399$$, E'\n') p, followed('SELECT * FROM t WHERE ' || p) f;

-- It finds filters wherever the planner would, and only there.
CREATE VIEW low AS SELECT a AS first, b, c FROM t WHERE a < 100;
SELECT q, (SELECT columns FROM advice(q)) FROM string_to_table($$SELECT * FROM low WHERE b < 330
WITH w AS (SELECT * FROM t WHERE b < 330) SELECT * FROM w WHERE a < 100
SELECT (SELECT count(*) FROM t WHERE a < 100 AND b < 330)
UPDATE t SET c = 0 WHERE a < 100 AND b < 330 AND at < now()
SELECT * FROM (SELECT a, b FROM t UNION ALL SELECT first, b FROM low) s WHERE a < 100 AND b < 330
SELECT * FROM (SELECT a, b FROM t UNION ALL SELECT 0.5, 0.5) s WHERE a < 100 AND b < 330
SELECT * FROM (SELECT a, b FROM t EXCEPT SELECT 1, 1) s WHERE a < 100 AND b < 330
SELECT * FROM t LEFT JOIN (SELECT 1) s ON a < 100 AND b < 330
SELECT * FROM (SELECT * FROM t WHERE a < 100 LIMIT 500) s WHERE b < 330$$, E'\n') q;

-- Where nothing would help, it says why.
SELECT * FROM advice('SELECT * FROM t WHERE a < 500 AND c < 50');
SELECT * FROM advice('SELECT * FROM t WHERE a < 100 AND b < 330 AND random() < 2 AND id < 0');
SELECT * FROM advice($$SELECT * FROM t WHERE colour ~ '[eE][dD]$' AND tags && '{1,2,3,4,5,6,7,8,9}' AND tags && '{1,2,3,4,5,6,7,8}'$$);
SELECT * FROM advice('SELECT * FROM t');
SELECT * FROM advice('SELECT * FROM t WHERE 1000 / a > 5');

SELECT * FROM advice('SELECT DISTINCT unnest(tags) FROM t');

-- It names what it could not check, and what would help.
\set VERBOSITY default
SELECT * FROM advice('SELECT * FROM t WHERE a = (SELECT sum(b)::int FROM t)');
\set VERBOSITY terse
SELECT * FROM advice('WITH w AS MATERIALIZED (SELECT * FROM t) SELECT * FROM w WHERE a < 100 AND b < 330');
SELECT * FROM advice('SELECT x FROM t GROUP BY x HAVING count(*) > 5');
SELECT * FROM advice('SELECT * FROM t WHERE NOT EXISTS (SELECT FROM t s WHERE s.id = t.id)');

-- With parameters nothing can be counted, so all that is searched by is proposed.
SELECT * FROM advice('SELECT * FROM t WHERE a BETWEEN $1 AND $2 AND b BETWEEN $3 AND $4 AND c IN ($5, $6)');

-- A statistic with today's value of now() in it would never match the query.
SELECT * FROM advice('SELECT * FROM t WHERE extract(day FROM now() - at)::int % 7 = 5');
SELECT * FROM advice('SELECT count(*) FROM t GROUP BY (id + extract(day FROM now())::int) / 5000');

-- A statistic that is there counts.
SELECT dctsel.analyze('t', '{x,y}');
SELECT * FROM advice('SELECT * FROM t WHERE x = 1 AND y = 2 AND z = 3');
SELECT dctsel.analyze('t', '{a,b}');
SELECT * FROM advice('SELECT * FROM t WHERE a < 100 AND b < 330');
SELECT dctsel.drop('t');

-- The sort column is included, also where the row count is right and only the plan is wrong.
CREATE INDEX ON t (a);
CREATE INDEX ON t (b);
SELECT * FROM advice('SELECT * FROM t WHERE a < 100 AND b < 330 ORDER BY at LIMIT 10');
SELECT * FROM advice('SELECT * FROM t WHERE a >= 900 ORDER BY b LIMIT 5');
SELECT * FROM advice('SELECT min(b) FROM t WHERE a >= 900');
SELECT * FROM advice('SELECT * FROM t WHERE c < 10 ORDER BY b LIMIT 5');
CREATE TABLE queue AS SELECT id, id > 27000 AS waiting, c FROM made(1, 30000);
CREATE INDEX ON queue (waiting);
ANALYZE queue;
SELECT * FROM advice('SELECT * FROM queue WHERE waiting LIMIT 1');
SELECT * FROM advice('SELECT EXISTS (SELECT FROM queue WHERE waiting)');

-- The walk that is wrong may look as cheap as the right plan does.
CREATE TABLE visits AS SELECT id AS at, CASE WHEN id < 15000 AND c < 60 THEN 0 ELSE 1 + a END AS guest, repeat('x', 100) AS note FROM made(1, 30000);
CREATE INDEX ON visits (at);
CREATE INDEX ON visits (guest, at);
ANALYZE visits;
SELECT * FROM advice('SELECT at FROM visits WHERE guest = 0 ORDER BY at DESC LIMIT 25');

-- This literal is estimated well, but a generic plan would take the average for it.
CREATE TABLE mail AS SELECT CASE WHEN c < 70 THEN 0 ELSE a END AS box, b FROM made(1, 20000);
CREATE INDEX ON mail (box);
ANALYZE mail;
SELECT * FROM advice('SELECT * FROM mail WHERE box = 0');
SELECT * FROM advice('SELECT * FROM mail WHERE box = 5');

-- A join to a list cannot be counted, but a statistic resolves it.
SELECT * FROM followed('SELECT * FROM mail JOIN unnest(ARRAY[0, 5]) wanted (box) USING (box)');

-- Join keys are covered on both sides.
CREATE TABLE owners AS SELECT i AS id, i = 1 AS is_large FROM generate_series(1, 500) i;
CREATE TABLE things AS SELECT CASE WHEN c < 60 THEN 1 ELSE 1 + a % 500 END AS owner, c FROM made(1, 20000);
ANALYZE owners, things;
SELECT * FROM followed('SELECT * FROM owners JOIN things ON owner = id WHERE is_large');
SELECT * FROM advice('SELECT * FROM things WHERE owner IN (SELECT id FROM owners WHERE is_large)');
SELECT * FROM advice('SELECT * FROM owners JOIN things ON owner = id');

-- Each of these two joins is estimated well, but the owner with most things also has most notes.
CREATE TABLE notes AS SELECT CASE WHEN c < 20 THEN 1 ELSE 1 + a % 500 END AS owner FROM made(1, 1000);
ANALYZE notes;
SELECT * FROM followed('SELECT FROM owners JOIN things t ON t.owner = id JOIN notes n ON n.owner = id WHERE c < 3');

-- Groups are counted by a real statistic only, so its error cannot be told beforehand.
SELECT command, stock_error > 5 AS stock_is_bad, expected_error FROM dctsel.suggest('SELECT count(*) FROM t GROUP BY z, y, x, a / 1000');
SELECT * FROM followed('SELECT DISTINCT x, y, z FROM t');
SELECT * FROM followed('SELECT count(*) FROM t GROUP BY a / 100');
SELECT * FROM advice('SELECT count(*) FROM t GROUP BY x, y');
SELECT * FROM followed($$SELECT count(*) FROM t GROUP BY date_trunc('month', at)$$);
SELECT * FROM followed('SELECT * FROM (SELECT row_number() OVER (PARTITION BY a ORDER BY b) n FROM t) s WHERE n = 1');
SELECT * FROM followed('SELECT * FROM t WHERE id > (SELECT max(id) - 100 FROM t)');

-- Partitions, with their columns in other orders, and names that need quotes.
CREATE SCHEMA "Odd; schema";
CREATE TABLE "Odd; schema"."it's ""so""" ("A b" int, "(x)" int, "select" int) PARTITION BY RANGE ("select");
CREATE TABLE first_part ("select" int, "(x)" int, "A b" int);
ALTER TABLE "Odd; schema"."it's ""so""" ATTACH PARTITION first_part FOR VALUES FROM (0) TO (50);
CREATE TABLE second_part PARTITION OF "Odd; schema"."it's ""so""" DEFAULT;
INSERT INTO "Odd; schema"."it's ""so""" SELECT a, b, c FROM made(1, 20000);
ANALYZE "Odd; schema"."it's ""so""";
SELECT * FROM followed($$SELECT * FROM "Odd; schema"."it's ""so""" WHERE "A b" < 100 AND "(x)" < 330 AND "select" < 70$$);
SELECT * FROM followed($$SELECT DISTINCT "A b" / 100, "(x)" / 3000 FROM "Odd; schema"."it's ""so"""$$);

-- It looks only at what the user may read.
CREATE ROLE regress_dctsel_advised;
GRANT SELECT ON low TO regress_dctsel_advised;
GRANT SELECT (x, y, z) ON t TO regress_dctsel_advised;
SET ROLE regress_dctsel_advised;
SELECT * FROM advice('SELECT FROM t WHERE x = 1 AND y = 2 AND z = 3');
SELECT * FROM refusals($$
    SELECT dctsel.suggest('SELECT FROM t WHERE a < 100 AND b < 330')
    SELECT dctsel.suggest('SELECT FROM low WHERE b < 330')
    SELECT dctsel.suggest('SELECT FROM t WHERE')
$$);
RESET ROLE;

SET client_min_messages = warning;
DROP SCHEMA "Odd; schema" CASCADE;
DROP TABLE t, queue, visits, mail, owners, things, notes CASCADE;
DROP ROLE regress_dctsel_advised;
DROP FUNCTION advice, followed;
