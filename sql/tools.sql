-- suggest for a table, check, explain and plot.
CREATE TABLE t AS
SELECT a, b, c, u(id, 3) AS noise, '{}'::jsonb AS unsupported, opened, opened + floor(u(id, 5) * 9)::int AS "Closed"
FROM made(1, 30000), LATERAL (SELECT date '2020-01-01' + floor(u(id, 4) * 2000)::int) s (opened);
ANALYZE t;

SELECT columns, pairs, stock_error > 5 AS stock_is_bad, expected_error < 1.5 AS expected_is_good, command FROM dctsel.suggest('t');
SELECT command FROM dctsel.suggest('t'::regclass) ORDER BY 1 \gexec
SELECT columns FROM dctsel.suggest('t');

SELECT columns, measure, stock > 5 AS stock_is_bad, dctsel < 1.5 AS dctsel_is_good FROM dctsel.check('t', 200) WHERE measure = '95th';
SELECT count(*), bool_and(true_rows = counted('t', predicate)) AS counts_are_true FROM dctsel.check('t') WHERE measure = 'worst';

CREATE TABLE hosts AS SELECT inet '2001:db8::' + a AS address, b FROM t;
SELECT dctsel.analyze('hosts', '{address,b}');
SELECT bool_and(true_rows = counted('hosts', predicate)) AS counts_are_true FROM dctsel.check('hosts') WHERE measure = 'worst';

CREATE TABLE plain (x int);
\x on
SELECT relation, alias, statistics, claimed, unclaimed, reasons, dctsel_rows > 3 * stock_rows AS raised
FROM dctsel.explain('DELETE FROM t AS gone USING plain WHERE a < 100 AND b < 330 AND noise < 0.5 AND x = 1 AND c <> ALL (SELECT 1)');
\x off
SELECT claimed, reasons FROM dctsel.explain('SELECT FROM t WHERE a < 100 AND b = $1');
SELECT count(*) AS nothing_ran FROM t;
SELECT stock_rows = stock('t', 'a < 100 AND b < 330') AND dctsel_rows = planned('t', 'a < 100 AND b < 330') AS as_explain_has_them
FROM dctsel.explain('SELECT FROM t WHERE a < 100 AND b < 330');

CREATE TABLE marks AS
SELECT (ARRAY['<b>&"x"', E'two\nlines', 'plain'])[1 + i % 3 % (2 + i % 2)] AS label, i % 3 + i / 100 % 4 AS grade FROM generate_series(1, 1200) i;
SELECT dctsel.analyze('marks', '{label,grade}');
SELECT * FROM dctsel.plot('marks', 'grade', 'label');
SELECT svg LIKE '<svg %</svg>' AS whole, svg LIKE '%>&#60;b&#62;&#38;&#34;x&#34;<%' AS escaped FROM dctsel.plot('marks', 'label', 'grade', 'svg') svg;
SET datestyle = iso;
SELECT count(*) AS lines, bool_or(line ~ '^2020-01-\d\d \|') AS has_dates FROM dctsel.plot('t', 'Closed', 'opened') line;

SELECT * FROM refusals($$
    SELECT dctsel.explain('SELECT 1; SELECT 2')
    SELECT dctsel.explain('DROP TABLE t')
    SELECT dctsel.check('plain')
    SELECT dctsel.check('t', 0)
    SELECT dctsel.plot('t', 'a', 'opened')
    SELECT dctsel.plot('t', 'a', 'b', 'png')
    SELECT dctsel.suggest('nowhere')
$$);
DROP TABLE t, hosts, plain, marks;
