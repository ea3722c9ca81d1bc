-- A range of a product or a ratio gets more rows than PostgreSQL guesses, but no more than it has.
BEGIN;
SET default_statistics_target = 400; -- so that ANALYZE reads every row
CREATE TABLE lines AS
SELECT i AS id, quantity, price, round(price * u(i, 3)::numeric, 2) AS paid, price * 1.2 AS gross,
       (u(i, 4) - 0.3) * 100 AS gain, CASE WHEN u(i, 5) > 0.3 THEN i % 7 ELSE 0 END AS rebate,
       nullif(i % 9, 8) - 2 AS step
FROM generate_series(1, 120000) i,
     LATERAL (SELECT 1 + floor(u(i, 1) * 40)::int, round(exp(1 + 4 * u(i, 2))::numeric, 2)) s (quantity, price);
ANALYZE lines;
SELECT dctsel.analyze('lines', '{quantity,price,paid,gross,gain,rebate,step}');

SELECT p AS predicate, stock('lines', p), planned('lines', p) / counted('lines', p) BETWEEN 0.5 AND 1.1 AS is_near
FROM unnest(ARRAY['paid / price BETWEEN 0.2 AND 0.4', '100.0 * paid / nullif(price, 0) BETWEEN 60 AND 90',
                  'paid / price * -100 BETWEEN -25 AND -5', 'price * quantity BETWEEN 500 AND 2000',
                  'quantity * price / 100 BETWEEN 1 AND 2', 'price / quantity + 5 BETWEEN 6 AND 10',
                  'gain / price BETWEEN -2 AND -0.5', 'price / gain BETWEEN -1 AND 0.5',
                  'price / nullif(step, 0) BETWEEN 5 AND 20', 'rebate * step > 0 AND rebate * step < 30',
                  'rebate * price > 0 AND rebate * price < 100', 'paid * length(current_date::text) / price BETWEEN 1 AND 4',
                  'paid / price BETWEEN 0.5 AND 0.9 AND quantity > 4']) p;

-- These keep the guess: few or no rows pass, another form, other columns, or few rows to test.
SELECT p AS predicate
FROM unnest(ARRAY['paid / price BETWEEN 1.2 AND 2', 'gross / price BETWEEN 1.21 AND 1.22', 'price * quantity BETWEEN 5800 AND 9000',
                  'paid / price > 0.9', 'paid / price = 0.5', 'paid / price NOT BETWEEN 0.2 AND 0.4',
                  'quantity / nullif(step, 0) BETWEEN 2 AND 20', 'paid::int * price BETWEEN 100 AND 900',
                  'price * price BETWEEN 100 AND 900', 'price * quantity * rebate BETWEEN 100 AND 900',
                  'price * id BETWEEN 100 AND 90000', '1 / (price * quantity) BETWEEN 0 AND 1',
                  'price / nullif(step, 9) BETWEEN 2 AND 20', 'price * quantity * 0 BETWEEN 1 AND 2',
                  'price * quantity * (SELECT 2) BETWEEN 100 AND 900', 'paid / price BETWEEN 0.2 AND 0.4 AND id < 90000']) p
WHERE planned('lines', p) <> stock('lines', p);

SELECT DISTINCT unnest(reasons) AS reason FROM dctsel.explain('SELECT FROM lines WHERE paid / price BETWEEN 0.2 AND 0.4');

-- So does a page of rows.
CREATE INDEX ON lines (id);
CREATE FUNCTION stock_plan_of(query text) RETURNS jsonb SET dctsel.enabled = off RETURN plan_of(query);
SELECT plan_of(query) = stock_plan_of(query) AS same_plan
FROM concat('SELECT * FROM lines WHERE paid / price BETWEEN 0.2 AND 0.4 ORDER BY id LIMIT 100') query;

-- And a table that is only looked up, or whose other clauses rule the range out.
CREATE TABLE picks AS SELECT i AS id, 'c' || i AS code FROM generate_series(1, 1000) i;
ANALYZE picks;
SELECT relation, dctsel_rows
FROM dctsel.explain($$SELECT FROM lines JOIN picks USING (id) WHERE code = 'c5' AND paid / price BETWEEN 0.2 AND 0.4$$)
WHERE relation = 'lines'::regclass;
SELECT planned('lines', 'gain > -25 AND gain / price BETWEEN -20 AND -9') < 600 AS ruled_out;

-- Statistics of the expression itself come first, PostgreSQL's and dctsel's.
CREATE INDEX ON lines ((paid / price));
ANALYZE lines;
SELECT dctsel.analyze('lines', '{(price * quantity)}');
SELECT planned('lines', 'paid / price BETWEEN 0.2 AND 0.4') = stock('lines', 'paid / price BETWEEN 0.2 AND 0.4') AS by_postgresql,
       verdict('lines', 'price * quantity BETWEEN 5000 AND 5500') AS by_dctsel;
ROLLBACK;
