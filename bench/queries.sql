-- A shop, a hotel and a job queue, with the correlations that such tables have.
SET seed = 0.5;

CREATE TABLE customers AS
SELECT id, city, city / 20 AS region, city / 200 AS country, md5(id::text) AS name
FROM (SELECT id, floor(random() * 2000)::int AS city FROM generate_series(1, 500000) id) s;

CREATE TABLE orders AS
SELECT id, 1 + floor(random() * 500000)::int AS customer, placed, placed + floor(random() * 5)::int AS shipped,
       CASE WHEN id > 1990000 THEN 'open' WHEN random() < 0.04 THEN 'returned' ELSE 'done' END AS state,
       items, round((items * (8 + random() * 4))::numeric, 2) AS total
FROM (SELECT id, date '2021-01-01' + id / 1100 AS placed, ceil(exp(random() * 5))::int AS items
      FROM generate_series(1, 2000000) id) s;

CREATE TABLE payments AS SELECT id AS order_id, total AS amount FROM orders ORDER BY random();

CREATE TABLE stays AS
SELECT id, 1 + floor(random() * 500000)::int AS customer, arrives, arrives + interval '1 hour' * exp(random() * 4) AS leaves
FROM (SELECT id, timestamp '2021-01-01' + random() * interval '1800 days' AS arrives FROM generate_series(1, 1000000) id) s;

CREATE TABLE days AS SELECT generate_series(date '2021-01-01', date '2025-12-31', '1 day')::date AS day;

ALTER TABLE customers ADD PRIMARY KEY (id);
ALTER TABLE orders ADD PRIMARY KEY (id);
CREATE INDEX ON orders (customer);
CREATE INDEX ON orders (total);
CREATE INDEX ON payments (order_id);
CREATE INDEX ON stays (arrives, leaves);
VACUUM ANALYZE;

SELECT dctsel.analyze('customers', '{city,region,country}'),
       dctsel.analyze('orders', '{id,placed,shipped,state,items,total}'),
       dctsel.analyze('stays', '{arrives,leaves}');
