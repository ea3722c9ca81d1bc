-- Counts of groups and of distinct values, and the values behind lists and subqueries.
\pset format unaligned
\pset tuples_only on
SET max_parallel_workers_per_gather = 0;

CREATE FUNCTION rows_planned(query text) RETURNS float8 RETURN (plan_of(query) -> 'Plan Rows')::float8;
CREATE FUNCTION rows_by_stock(query text) RETURNS float8 SET dctsel.groups = off RETURN rows_planned(query);

-- Those of some queries, one on each line, whose rows are off by more than a factor and one row.
CREATE FUNCTION off_by(factor float8, queries text) RETURNS SETOF text LANGUAGE sql AS $$
SELECT format('%s for %s: %s', estimate, truth, q)
FROM string_to_table(queries, E'\n') line, trim(line) q,
     LATERAL (SELECT rows_planned(q), counted(format('(%s) s', q), 'true') WHERE q <> '') s (estimate, truth)
WHERE abs(estimate - truth) > 1 AND estimate NOT BETWEEN truth / factor AND truth * factor
$$;

-- Those whose estimate is not PostgreSQL's.
CREATE FUNCTION changed(queries text) RETURNS SETOF text LANGUAGE sql AS $$
SELECT q FROM string_to_table(queries, E'\n') line, trim(line) q
WHERE CASE WHEN q <> '' THEN rows_planned(q) <> rows_by_stock(q) END
$$;

-- A chain has 8 shops, a town lies in one region, and a basket has three rows.  Half of the sales go to five buyers.
CREATE TABLE sales WITH (autovacuum_enabled = off) AS
SELECT i AS id, i / 3 AS basket, shop * 7919 % 10007 AS shop, shop / 8 AS chain, 'town ' || town AS town, town / 20 AS region,
       timestamp '2024-01-01' + i * interval '30 min' AS sold, round((u(i, 4) * 200)::numeric, 2) AS price,
       CASE WHEN i % 2 = 0 THEN i % 10 ELSE i END AS buyer, i % 7 AS uncovered
FROM generate_series(1, 24000) i, LATERAL (SELECT floor(u(i, 1) * 800)::int, floor(u(i, 2) * 300)::int) s (shop, town);
CREATE TABLE shops WITH (autovacuum_enabled = off) AS SELECT DISTINCT shop AS id, chain, chain % 10 AS owner FROM sales;
ALTER TABLE shops ADD PRIMARY KEY (id);
ANALYZE sales, shops;
SELECT FROM dctsel.analyze('sales', '{id,basket,shop,chain,town,region,sold,price,buyer}');

-- One column, and dependent ones.
SELECT off_by(1.05, $$
    SELECT DISTINCT basket FROM sales
    SELECT buyer FROM sales GROUP BY buyer
    SELECT DISTINCT ON (town) * FROM sales
$$);
SELECT off_by(1.25, $$
    SELECT town, region, count(*) FROM sales GROUP BY town, region
    SELECT DISTINCT shop, chain, region FROM sales
    SELECT DISTINCT region, chain FROM sales
    SELECT DISTINCT town, region, shop, chain FROM sales
    SELECT DISTINCT town, region, count(*) OVER (PARTITION BY town) FROM sales GROUP BY town, region
    SELECT DISTINCT ON (town, region) town, count(*) OVER (PARTITION BY shop) FROM sales
$$);

-- Under filters.
SELECT off_by(1.5, $$
    SELECT DISTINCT shop FROM sales WHERE chain = 31
    SELECT DISTINCT shop FROM sales WHERE chain = (SELECT 31)
    SELECT DISTINCT town FROM sales WHERE region IN (2, 9)
    SELECT DISTINCT region FROM sales WHERE region IN (2, 9, 11)
    SELECT DISTINCT basket FROM sales WHERE sold < '2024-02-01'
    SELECT DISTINCT buyer FROM sales WHERE price < 10
    SELECT DISTINCT buyer FROM sales WHERE uncovered = 3
    SELECT DISTINCT shop, region FROM sales WHERE chain = 31 AND price > 50
    SELECT DISTINCT chain FROM sales WHERE chain BETWEEN 10 AND 19 OR chain > 89
$$);

-- Buckets.
SELECT off_by(1.25, $$
    SELECT DISTINCT date_trunc('day', sold) FROM sales
    SELECT DISTINCT date_trunc('month', sold) FROM sales WHERE sold >= '2024-03-01' AND sold < '2024-09-01'
    SELECT DISTINCT date_trunc('week', sold::date) FROM sales
    SELECT DISTINCT (sold AT TIME ZONE 'UTC')::date + 1 FROM sales WHERE id > 20000
    SELECT DISTINCT date_bin('6 hours', sold, '2024-01-01') FROM sales
    SELECT DISTINCT extract(year FROM sold), extract(month FROM sold) FROM sales
    SELECT DISTINCT extract(dow FROM sold)::int, date_part('hour', sold) FROM sales
    SELECT DISTINCT region, date_trunc('month', sold) FROM sales
    SELECT DISTINCT basket / 100, date_trunc('year', sold) FROM sales
    SELECT DISTINCT floor(price / 5) FROM sales
    SELECT DISTINCT round(price, 1) FROM sales WHERE price < 50
    SELECT DISTINCT coalesce(price, 0)::int FROM sales
$$);

-- Above joins, and in the levels above a subquery.
SELECT off_by(1.5, $$
    SELECT DISTINCT s.town, s.region FROM sales s JOIN shops ON shops.id = s.shop
    SELECT DISTINCT s.shop FROM sales s JOIN shops ON shops.id = s.shop WHERE shops.owner = 3
    SELECT DISTINCT shops.id FROM sales s JOIN shops ON shops.id = s.shop WHERE s.chain = 31
    SELECT DISTINCT shops.owner, s.town, s.region FROM sales s JOIN shops ON shops.id = s.shop
    SELECT * FROM (SELECT town, region, count(*) FROM sales GROUP BY 1, 2) g JOIN sales USING (town)
    WITH g AS MATERIALIZED (SELECT basket FROM sales GROUP BY 1) SELECT * FROM g JOIN g h USING (basket)
    SELECT * FROM shops WHERE id IN (SELECT shop FROM sales WHERE chain = 31)
$$);

-- The count decides the plan: 300 groups fit a small hash table.
SET work_mem = '64kB';
SELECT plan_of('SELECT town, region, count(*) FROM sales GROUP BY 1, 2') ->> 'Planned Partitions';
SET dctsel.groups = off;
SELECT plan_of('SELECT town, region, count(*) FROM sales GROUP BY 1, 2') ->> 'Planned Partitions' IS DISTINCT FROM '0';
RESET dctsel.groups;
RESET work_mem;

-- Parallel plans have the count too, and the real keys.
BEGIN;
SET LOCAL max_parallel_workers_per_gather = 2;
SET LOCAL parallel_setup_cost = 0;
SET LOCAL min_parallel_table_scan_size = 0;
SELECT plan_of('SELECT DISTINCT town, region FROM sales')::text ~ 'Gather', plan_of('SELECT count(*) FROM sales GROUP BY town, region')::text ~ 'Partial';
SELECT off_by(1.25, $$
    SELECT DISTINCT town, region FROM sales
    SELECT count(*) FROM sales GROUP BY town, region
$$);
COMMIT;

-- The first rows of each group.
CREATE VIEW numbered AS SELECT *, row_number() OVER (PARTITION BY basket ORDER BY sold DESC) AS n FROM sales;
SELECT off_by(1.5, $$
    SELECT * FROM numbered WHERE n = 1
    SELECT * FROM numbered WHERE 2 > n AND region = 3
    SELECT * FROM numbered WHERE n > 1
    SELECT * FROM (SELECT row_number() OVER (PARTITION BY town, region) n FROM sales) s WHERE n <= 3
    SELECT * FROM (SELECT row_number() OVER (PARTITION BY buyer) n FROM sales) s WHERE n <= 5
    SELECT * FROM (SELECT row_number() OVER (PARTITION BY shop) n FROM sales WHERE chain = 31) s WHERE n BETWEEN 2 AND 4
    SELECT * FROM (SELECT rank() OVER (PARTITION BY region ORDER BY chain) n FROM sales) s WHERE n = 1
    SELECT * FROM (SELECT rank() OVER (PARTITION BY region ORDER BY sum(price)) n FROM sales GROUP BY region, town) s WHERE n <= 2
    WITH w AS MATERIALIZED (SELECT row_number() OVER (PARTITION BY shop) n FROM sales) SELECT * FROM w WHERE n = 1
$$);

-- Extremes and lists.
SELECT off_by(1.25, $$
    SELECT * FROM sales WHERE id > (SELECT max(id) - 500 FROM sales)
    SELECT * FROM sales WHERE sold < (SELECT min(sold) FROM sales) + interval '10 days'
    SELECT * FROM sales WHERE buyer = (SELECT min(buyer) FROM sales)
    SELECT * FROM sales WHERE buyer = (SELECT buyer FROM sales ORDER BY buyer LIMIT 1)
    SELECT * FROM sales JOIN (VALUES (0), (2), (2), (NULL)) v (buyer) USING (buyer)
    SELECT * FROM unnest(ARRAY[4, 6]) b JOIN sales ON b = buyer WHERE id < 6000
    SELECT * FROM sales WHERE buyer IN (SELECT unnest(ARRAY[4, 6]))
    SELECT * FROM sales JOIN unnest('{town 1, nowhere}'::text[]) t ON town = t
$$);

-- All else is PostgreSQL's.
SELECT changed($$
    SELECT DISTINCT town, uncovered FROM sales
    SELECT DISTINCT md5(town), region FROM sales
    SELECT DISTINCT price + random() FROM sales
    SELECT FROM sales GROUP BY ROLLUP (town, region)
    SELECT * FROM sales WHERE id > (SELECT max(id) - 500 FROM sales WHERE region = 1)
    SELECT * FROM sales WHERE id > (SELECT avg(id)::int FROM sales)
    SELECT * FROM (SELECT ntile(4) OVER (PARTITION BY shop) n FROM sales) s WHERE n = 1
    SELECT * FROM (SELECT row_number() OVER (PARTITION BY uncovered) n FROM sales) s WHERE n = 1
$$);

-- A count alone says nothing of a range, or of NULLs.
CREATE TABLE unanalyzed WITH (autovacuum_enabled = off) AS SELECT id, basket::text FROM sales;
SELECT FROM dctsel.analyze('unanalyzed', '{id,basket}');
SELECT changed($$
    WITH g AS MATERIALIZED (SELECT basket FROM sales GROUP BY 1) SELECT * FROM g WHERE basket BETWEEN 100 AND 5000
    WITH g AS MATERIALIZED (SELECT basket FROM sales GROUP BY 1) SELECT * FROM g WHERE basket IS NULL
    SELECT * FROM (SELECT basket, sum(count(*)) OVER (ORDER BY basket) FROM sales GROUP BY 1) g WHERE basket BETWEEN 100 AND 5000
    SELECT * FROM (SELECT * FROM (SELECT basket FROM sales GROUP BY 1) g OFFSET 0) h WHERE basket BETWEEN 100 AND 5000
    SELECT * FROM unanalyzed, (VALUES (1), (2)) v WHERE basket BETWEEN '1' AND '5'
$$);
DROP TABLE unanalyzed;

-- Raising the groups would start a walk whose end is not known.
CREATE INDEX sales_buyer ON sales (buyer);
CREATE FUNCTION stock_plan_of(query text) RETURNS jsonb SET dctsel.enabled = off RETURN plan_of(query);
SELECT plan_of(q) = stock_plan_of(q)
FROM CAST('SELECT buyer, count(*) FROM sales WHERE uncovered = 1 GROUP BY buyer ORDER BY buyer LIMIT 5' AS text) q;
DROP INDEX sales_buyer;

-- Indexes are costed with the same statistics.
CREATE INDEX sales_sold ON sales USING brin (sold, id);
SELECT off_by(1.25, $$ SELECT DISTINCT basket FROM sales WHERE sold < '2024-02-01' AND id < 1000 $$);
DROP INDEX sales_sold;

SELECT regexp_replace(unnest(groups), '\d+', 'N', 'g') FROM dctsel.explain('SELECT DISTINCT town, region FROM sales');
SELECT unnest(groups) FROM dctsel.explain('SELECT FROM sales GROUP BY uncovered');
SELECT regexp_replace(unnest(groups), '\d+', 'N', 'g') FROM dctsel.explain('SELECT * FROM numbered WHERE n = 1');

-- Counts follow writes, whether those are pending or in the spectrum.
BEGIN;
INSERT INTO sales (id, basket, region, buyer) SELECT 24000 + i, 0, 100 + i % 5, 0 FROM generate_series(1, 50) i;
SELECT rows_planned('SELECT DISTINCT region FROM sales'), rows_planned('SELECT * FROM sales WHERE id > (SELECT max(id) - 20 FROM sales)');
INSERT INTO sales (id, basket, region, buyer) SELECT 25000 + i, 10000 + i, 0, 0 FROM generate_series(1, 8000) i;
DELETE FROM sales WHERE region BETWEEN 5 AND 9 OR id > 32000;
SELECT off_by(1.2, $$
    SELECT DISTINCT region FROM sales
    SELECT DISTINCT basket FROM sales
    SELECT DISTINCT town FROM sales
    SELECT DISTINCT buyer FROM sales
$$);
ROLLBACK;

-- PostgreSQL's formulas get the count, here in place of one that is out of date.
CREATE TABLE readings (sensor int, level int) WITH (autovacuum_enabled = off);
INSERT INTO readings SELECT i % 10, i % 3 FROM generate_series(1, 10000) i;
ANALYZE readings;
DELETE FROM readings;
INSERT INTO readings SELECT i % 500, i % 3 FROM generate_series(1, 10000) i;
SELECT FROM dctsel.analyze('readings', '{sensor}');
SELECT rows_planned('SELECT * FROM readings WHERE sensor = (SELECT 3)'), rows_planned('SELECT DISTINCT sensor, level FROM readings');

-- A count that the user has set stays.
ALTER TABLE readings ALTER sensor SET (n_distinct = 50);
ANALYZE readings;
SELECT rows_planned('SELECT * FROM readings WHERE sensor = (SELECT 3)'), rows_planned('SELECT DISTINCT sensor FROM readings');

-- Values that differ only where their keys end are not counted as one.
CREATE TABLE fine AS SELECT 1 + i * 1e-25 AS number, repeat('x', 1100) || (1000 + i) AS words FROM generate_series(1, 500) i;
ANALYZE fine;
SELECT FROM dctsel.analyze('fine', '{number,words}');
SELECT rows_planned('SELECT DISTINCT number FROM fine'), rows_planned('SELECT DISTINCT words FROM fine');

-- Partitions have some values in common, and others each by itself.
CREATE TABLE parted (LIKE sales) PARTITION BY RANGE (id);
DO $$ BEGIN
    FOR i IN 0 .. 11 LOOP
        EXECUTE format('CREATE TABLE parted_%s PARTITION OF parted FOR VALUES FROM (%s) TO (%s) WITH (autovacuum_enabled = off)', i, i * 2500, i * 2500 + 2500);
    END LOOP;
END $$;
INSERT INTO parted TABLE sales;
ANALYZE parted;
SELECT count(*) > 0 FROM dctsel.analyze('parted', '{basket,shop,chain,town,region,sold}');
SELECT off_by(1.4, $$
    SELECT DISTINCT basket FROM parted
    SELECT DISTINCT town, region FROM parted
    SELECT DISTINCT shop, town FROM parted
    SELECT DISTINCT shop FROM parted WHERE chain = 31
    SELECT DISTINCT date_trunc('month', sold) FROM parted
    SELECT DISTINCT region, date_trunc('year', sold) FROM parted
    SELECT * FROM parted WHERE basket > (SELECT max(basket) - 100 FROM parted)
$$);

-- The extremes are values, which row-level security hides.
CREATE ROLE regress_groups_reader;
GRANT SELECT ON sales TO regress_groups_reader;
ALTER TABLE sales ENABLE ROW LEVEL SECURITY;
CREATE POLICY everything ON sales USING (true);
SET ROLE regress_groups_reader;
SELECT changed('SELECT * FROM sales WHERE id > (SELECT max(id) - 500 FROM sales)');
RESET ROLE;

DROP VIEW numbered;
DROP TABLE sales, shops, readings, fine, parted;
DROP ROLE regress_groups_reader;
DROP FUNCTION rows_planned, rows_by_stock, off_by, changed, stock_plan_of CASCADE;
