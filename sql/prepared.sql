-- Prepared statements.
CALL make('t', 100000);
SELECT dctsel.analyze('t', '{a,b,c}');
CREATE FUNCTION rows_of(execution text) RETURNS float8 
RETURN (plan_of('EXECUTE ' || execution) -> 'Plan Rows')::float8;

-- A custom plan uses the values, and a forced generic plan the constants that remain.
PREPARE mixed (int) AS SELECT * FROM t WHERE a < 100 AND b < 330 AND c = $1;
SELECT near(rows_of('mixed (5)'), 100) AS custom;
SET plan_cache_mode = force_generic_plan;
SELECT near(rows_of('mixed (5)'), 100) AS generic;
RESET plan_cache_mode;

-- The generic plan that competes with custom plans is about as large as they were.
PREPARE dependent AS SELECT * FROM t WHERE a BETWEEN $1 AND $2 AND b BETWEEN $3 AND $4;
SELECT string_agg(near(rows_of(format('dependent (%s, %s, %s, %s)', i, i + 99, 3 * i, 3 * i + 330)), 10000), ' ')
FROM generate_series(50, 400, 50) i;
SELECT generic_plans, custom_plans FROM pg_prepared_statements WHERE name = 'dependent';

-- So it does not displace an index that only suits few rows, nor is it kept out where it suits.
CREATE INDEX ON t (a, b);
PREPARE many (int, int) AS SELECT * FROM t WHERE a BETWEEN $1 AND $1 + 899 AND b BETWEEN $2 AND $2 + 2730;
PREPARE few (int, int) AS SELECT * FROM t WHERE a BETWEEN $1 AND $1 + 2 AND b > $2;
SELECT array_agg(DISTINCT plan_of(format('EXECUTE many (%s, %s)', i, 3 * i)) ->> 'Node Type') AS many,
       max(rows_of(format('few (%s, %s)', 500 + i, 2000))) AS few
FROM generate_series(1, 8) i;
SELECT name, generic_plans > 0 AS went_generic FROM pg_prepared_statements WHERE name IN ('many', 'few') ORDER BY 1;

-- Each index is costed as it was in the custom plans, although together they leave few rows.
CREATE TABLE periods AS SELECT i AS a, i + i % 99 AS b FROM generate_series(1, 100000) i ORDER BY u(i, 1);
CREATE INDEX ON periods (a);
CREATE INDEX ON periods (b);
ANALYZE periods;
SELECT dctsel.analyze('periods', '{a,b}');
PREPARE at (int) AS SELECT * FROM periods WHERE a <= $1 AND b >= $1;
SELECT count(*) FILTER (WHERE plan_of(format('EXECUTE at (%s)', 300 + i))::text LIKE '%periods_b_idx%') AS use_the_wrong_index
FROM generate_series(1, 8) i;

-- A build makes cached plans anew.
PREPARE fixed AS SELECT * FROM t WHERE a < 100 AND b > 2000;
SELECT dctsel.analyze('t', '{a,b,c}', incremental => false);
SELECT rows_of('fixed');
UPDATE t SET b = 2500 WHERE a < 10;
SELECT dctsel.analyze('t');
SELECT near(rows_of('fixed'), 1000);

DROP TABLE t, periods;
