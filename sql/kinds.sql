-- The kinds of tables and predicates that are misestimated in practice, from built spectra.
SET default_statistics_target = 340; -- so that ANALYZE reads every row
SET timezone = 'UTC';

CREATE TABLE visits AS
SELECT floor(u(i, 1) ^ 2 * 6)::int AS ward, came,
       CASE WHEN i % 500 = 0 THEN NULL WHEN i % 701 = 0 THEN 'infinity' WHEN i % 400 = 1 THEN came - interval '1 h'
            ELSE came + interval '30 min' * exp(u(i, 2) * 5) END AS went
FROM generate_series(1, 100000) i, LATERAL (SELECT timestamptz '2024-01-01' + u(i, 3) * interval '400 days') s (came);
SELECT dctsel.analyze('visits', '{ward,came,went}');
SELECT pairs FROM dctsel.stats;
SELECT * FROM wrong('visits', $$
    came <= '2024-06-01' AND went > '2024-06-01'
    came <= '2024-06-01' AND (went IS NULL OR went > '2024-06-01')
    came <= '2024-06-01' AND coalesce(went, 'infinity') > '2024-06-01' AND ward = 0
    came < '2024-06-03' AND went >= '2024-06-01' AND ward > 2
    came >= '2024-06-01' AND went < '2024-06-03'
    (came, went) OVERLAPS (timestamptz '2024-06-01', interval '1 day')
    went < came
    went - came > '2 days' AND went < 'infinity' AND ward = 1
    went > came + interval '1 day' AND came < '2024-02-01'
    went IS NULL AND came > '2024-12-01'
$$);
DELETE FROM visits WHERE went < came;
ANALYZE visits;
SELECT * FROM wrong('visits', $$
    tstzrange(came, went) @> timestamptz '2024-09-09'
    tstzrange(came, went, '[]') && tstzrange('2024-03-01', '2024-03-05') AND ward = 0
    tstzrange(came, went) <@ tstzrange('2024-03-01', '2024-03-05')
$$);

-- Disjoint blocks of very uneven size, as numbers and as addresses.
CREATE TABLE blocks AS
SELECT lo, lo + size - 1 AS hi, inet '0.0.0.0' + lo AS first, inet '0.0.0.0' + lo + size - 1 AS last
FROM (SELECT size, (sum(size) OVER (ORDER BY i))::bigint - size AS lo
      FROM generate_series(1, 50000) i, LATERAL (SELECT 1::bigint << floor(u(i, 1) ^ 3 * 19)::int) s (size)) s;
SELECT dctsel.analyze('blocks', '{lo,hi}'), dctsel.analyze('blocks', '{first,last}', pairs => '{first,last}');
SELECT max(planned('blocks', format('%s BETWEEN lo AND hi', k))) AS by_number,
       max(planned('blocks', format('%L BETWEEN first AND last', inet '0.0.0.0' + k))) AS by_address
FROM generate_series(1000, 400000000, 7777777) k;

-- Differences that have no axis of their own.
CREATE TABLE trips AS
SELECT u(i, 1) * 100 AS planned, u(i, 1) * 60 + u(i, 2) * 70 AS taken, floor(u(i, 3) * 4) AS line FROM generate_series(1, 50000) i;
SELECT dctsel.analyze('trips', '{planned,taken,line}');
SELECT * FROM wrong('trips', $$
    taken < planned
    taken - planned > 40 AND line = 2
    taken < planned AND planned < 30
    point(planned, taken) <@ circle '((30,50),9)'
    point(planned, taken) <-> point(80, 70) < 15 AND line = 1
    point(50, 50) <-> point(planned, taken) BETWEEN 20 AND 25
    NOT point(planned, taken) <@ circle '((50,60),45)'
    point(planned, taken) <-> point(50, -10000) < 10020
$$);

-- Equal values in columns of round ones, and differences of decimals.
CREATE TABLE prices AS
SELECT floor(u(i, 1) * 100) * 1000 AS g, floor(u(i, 2) * 100) * 1000 AS h, lo, lo + (i % 3) / 10.0 AS hi
FROM generate_series(1, 50000) i, round(u(i, 3)::numeric * 900, 2) lo;
SELECT dctsel.analyze('prices', '{g,h}'), dctsel.analyze('prices', '{lo,hi}');
SELECT * FROM wrong('prices', $$
    g = h
    hi - lo = 0.1
    hi - lo > 0.2
$$);

-- Text, many NULLs, a heavy tail, rare values, and an expression.
CREATE TABLE sales AS
SELECT i AS id, (ARRAY['Apple', 'apricot', 'Banana', 'berry', 'cherry'])[1 + i * 5 / 60001] AS fruit,
       CASE WHEN i > 40000 THEN exp(u(i, 1) * 20) END AS amount, 'buyer ' || i / 3 AS buyer, md5((i / 600)::text)::uuid AS shop
FROM generate_series(1, 60000) i;
ANALYZE sales;
SELECT dctsel.analyze('sales', '{id,fruit,amount,buyer,shop,(lower(fruit))}');
SELECT * FROM wrong('sales', $$
    fruit LIKE 'b%' AND amount IS NULL
    fruit ILIKE 'A%' AND id > 20000
    fruit NOT LIKE '%erry' AND amount > 0
    fruit >= 'apricot' COLLATE "C" AND id < 30000
    (fruit, id) > ('berry', 47000)
    lower(fruit) = 'banana' AND id BETWEEN 20000 AND 25000
    amount > 1e8 AND fruit = 'cherry'
    buyer = 'buyer 777' AND id < 60000
    id = 12345 AND fruit = 'apricot'
    shop = md5('50')::uuid AND id > 30300
    shop IN (md5('1')::uuid, md5('99')::uuid) AND amount IS NOT NULL
$$);
SELECT near(planned('sales', $$buyer = 'buyer 777'$$), 3), planned('sales', 'id = 5') AS unique_value;
SELECT reasons FROM dctsel.explain($$SELECT FROM sales WHERE buyer LIKE 'buyer 1%'$$);
SELECT near(planned('sales', $$fruit LIKE 'b%' AND buyer LIKE 'buyer 1%'$$),
            stock('sales', $$buyer LIKE 'buyer 1%'$$) / 5) AS left_clause_keeps_its_estimate;

-- A value that is new to the spectrum has no text there.
INSERT INTO sales (fruit) VALUES ('blueberry');
SELECT reasons FROM dctsel.explain($$SELECT FROM sales WHERE fruit LIKE 'b%'$$);

-- One skewed column, with more values than PostgreSQL's list holds.
CREATE TABLE readings AS SELECT CASE WHEN i <= 3 THEN 1001 ELSE 2 * floor(u(i, 1) ^ 2 * 700)::int END AS sensor FROM generate_series(1, 60000) i;
ANALYZE readings;
SELECT dctsel.analyze('readings', '{sensor}');
SELECT p, verdict('readings', p) FROM unnest(ARRAY['sensor = 1001', 'sensor = 1003', 'sensor = 400', 'sensor IN (600, 601, 1300)']) p;
INSERT INTO readings SELECT 5000 FROM generate_series(1, 300);
SELECT verdict('readings', 'sensor = 5000');
SELECT dctsel.analyze('readings', '{sensor}', method => 'classic');
SELECT verdict('readings', 'sensor BETWEEN 500 AND 1000');

DROP TABLE visits, blocks, trips, prices, sales, readings;
