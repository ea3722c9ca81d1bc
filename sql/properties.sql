-- What must hold of any estimate, on seeded random boxes.
CREATE TABLE t AS
SELECT floor(u(i, 1) * 1000)::int AS a, exp(u(i, 1) * 6 + u(i, 2)) AS b, nullif(floor(u(i, 3) * 8 * u(i, 1)), 2) AS c
FROM generate_series(1, 30000) i;
CREATE TABLE boxes AS
SELECT format('a BETWEEN %s AND %s', lo, lo + width) AS x, format('a BETWEEN %s AND %s', lo - 7, lo + 2 * width) AS wider,
       format('b < %s', exp(u(i, 6) * 7)) AS y, format('c >= %s', floor(u(i, 7) * 5)) AS z
FROM generate_series(1, 300) i, LATERAL (SELECT floor(u(i, 4) * 1000), floor(u(i, 5) ^ 2 * 600)) s (lo, width);

CREATE FUNCTION rows_in(VARIADIC clauses text[]) RETURNS float8
RETURN dctsel.estimate('t', array_to_string(clauses, ' AND '));
CREATE FUNCTION portable_rows_in(VARIADIC clauses text[]) RETURNS float8 SET dctsel.vectorize = off
RETURN rows_in(VARIADIC clauses);
CREATE VIEW properties AS
SELECT bool_and(rows BETWEEN 0 AND 30000) AS bounded,
       bool_and(abs(rows - rows_in(z, y, x)) < 1e-6) AS order_is_nothing,
       bool_and(abs(rows - rows_in(x, y, z, x, wider)) < 1e-6) AS repeats_are_nothing,
       bool_and(rows_in(x, y, 'a < -1', z) + rows_in(y, 'c > 3', 'c < 3') = 0) AS contradictions,
       round(rows_in('a > -1', $$b < 'Infinity'$$, '(c IS NULL OR c >= 0)')) AS whole,
       bool_and(abs(rows - portable_rows_in(x, y, z)) < 0.1) AS kernels_agree,
       bool_and(planned('t', concat_ws(' AND ', x, y, z)) = greatest(round(rows), 1)) AS explain_agrees
FROM boxes, rows_in(x, y, z) rows;

SELECT dctsel.analyze('t', '{a,b,c}', method => 'classic');
TABLE properties;
SELECT dctsel.analyze('t', '{a,b,c}');
TABLE properties;
SELECT count(*) AS lowered_by_widening FROM boxes WHERE rows_in(wider, y, z) < 0.98 * rows_in(x, y, z) - 1;

DROP VIEW properties;
DROP FUNCTION portable_rows_in, rows_in;
DROP TABLE t, boxes;
