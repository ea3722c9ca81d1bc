-- Products and ratios of two columns.
BEGIN;
CREATE TABLE lines AS
SELECT i AS id, quantity, price, round(price * u(i, 3)::numeric, 2) AS paid, price * 1.2 AS gross,
       (u(i, 4) - 0.3) * 100 AS gain, CASE WHEN u(i, 5) > 0.3 THEN i % 7 ELSE 0 END AS rebate,
       nullif(i % 9, 8) - 2 AS step
FROM generate_series(1, 20000) i,
     LATERAL (SELECT 1 + floor(u(i, 1) * 40)::int, round(exp(1 + 4 * u(i, 2))::numeric, 2)) s (quantity, price);
ANALYZE lines;
SELECT dctsel.analyze('lines', '{quantity,price,paid,gross,gain,rebate,step}');

SELECT * FROM wrong('lines', $$
    paid / price BETWEEN 0.2 AND 0.4
    paid / price < 0.1 AND quantity > 30
    NOT paid / price <= 0.5
    100.0 * paid / nullif(price, 0) > 60
    paid / price * -100 > -25
    price * quantity > 2000
    quantity * price / 100 BETWEEN 1 AND 2 AND price < 20
    price / quantity + 5 > 10
    gain / price < -1
    price / gain BETWEEN -1 AND 0.5
    gain * price > 0
    paid * extract(year FROM current_date) / price < 400
    price / nullif(step, 0) > 10
    (price * quantity)::int < 100
$$);

-- Zeros, signs and NULLs.
SELECT * FROM wrong('lines', $$
    rebate * step > 0
    rebate * step >= 0
    rebate * step < -3
    rebate * step BETWEEN -2 AND 2
    rebate * price > 0
    rebate * price <= 0
$$);

-- What is left to PostgreSQL, and why.
SELECT p AS predicate, reasons
FROM unnest(ARRAY['gross / price > 1.2', 'paid / price = 0.5', 'paid / price <> 0.5', 'quantity / nullif(step, 0) > 2',
                  'price * price > 100', 'price * quantity * rebate > 100', 'price * id > 100', '1 / (price * quantity) > 0.1',
                  'paid::int * price > 100', 'price / nullif(step, 1) > 2', 'coalesce(price / nullif(step, 0), 0) < 2',
                  'price * quantity * 0 > 1', 'price * quantity * (SELECT 2) > 100']) p,
     dctsel.explain('SELECT FROM lines WHERE ' || p);
ROLLBACK;
