-- A generated shop around the postal codes.  Its columns depend on each other as a real one's do.
\copy zipcodes FROM PROGRAM 'gzip -dc demo/zipcodes.csv.gz' CSV HEADER
SET seed = 0.5;

CREATE TABLE customers AS
SELECT row_number() OVER (ORDER BY md5(zip_code || '/' || n))::int AS id, zip_code, md5(zip_code || '/' || n) AS name
FROM zipcodes, generate_series(1, 8) n ORDER BY id;

-- An order is shipped within a day, the newest are still open, and customer 1 left long ago.
CREATE TABLE orders AS
SELECT id, CASE WHEN id < 100000 AND random() < 0.4 THEN 1 ELSE 2 + floor(random() * 300000)::int END AS customer,
       date '2022-01-01' + id / 300 AS placed, date '2022-01-01' + id / 300 + id % 2 AS shipped,
       CASE WHEN id > 294000 THEN 'open' ELSE 'done' END AS state
FROM generate_series(1, 300000) id;

CREATE TABLE refunds AS
SELECT id AS order_id, CASE WHEN random() < 0.01 THEN 'damaged' ELSE 'unwanted' END AS reason FROM orders WHERE id % 7 = 0;

ALTER TABLE customers ADD PRIMARY KEY (id);
ALTER TABLE orders ADD PRIMARY KEY (id);
CREATE INDEX ON customers (zip_code);
CREATE INDEX ON orders (customer);
CREATE INDEX ON orders (placed);
CREATE INDEX ON orders (state);
VACUUM ANALYZE;
