-- A subquery that PostgreSQL would hash stays hashed, although it has more rows than PostgreSQL thinks.
\pset format unaligned
\pset tuples_only on

-- PostgreSQL takes a and b to be independent, and its count of c is out of date.
CREATE TABLE searched WITH (autovacuum_enabled = off) AS SELECT i AS a, i AS b, i % 10 AS c FROM generate_series(1, 20000) i;
ANALYZE searched;
TRUNCATE searched;
INSERT INTO searched SELECT i, i, i FROM generate_series(1, 20000) i;
SELECT FROM dctsel.analyze('searched', '{a,b,c}');
SET work_mem = '128kB';
SET hash_mem_multiplier = 1;

SELECT (plan_of(subquery) -> 'Plan Rows')::float8 > 4000 AS is_corrected,
       plan_of(format('SELECT FROM generate_series(1, 9) i WHERE i NOT IN (%s)', subquery)) ->> 'Filter' ~ 'hashed' AS is_hashed
FROM unnest(ARRAY['SELECT a FROM searched WHERE a < 5000 AND b < 5000',
                  'SELECT DISTINCT c FROM searched',
                  'SELECT c FROM searched GROUP BY c UNION ALL SELECT NULL',
                  'SELECT a FROM (SELECT a, row_number() OVER (PARTITION BY c) n FROM searched) s WHERE n = 1']) subquery;

-- So does an EXISTS that is not a join, also on partitions and after another.
CREATE TABLE parted (LIKE searched) PARTITION BY HASH (c);
CREATE TABLE parted0 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE parted1 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO parted TABLE searched;
ANALYZE parted;
SELECT FROM dctsel.analyze('parted', '{a,b,c}');
SELECT name, (SELECT count(*) FROM regexp_matches(plan_of(format($$
    SELECT FROM generate_series(1, 900) i
    WHERE EXISTS (SELECT FROM %1$s WHERE c = i AND a < 5000 AND b < 5000)
       OR EXISTS (SELECT FROM %1$s WHERE c = -i AND a < 5000 AND b < 5000)$$, name)) ->> 'Filter', 'hashed', 'g')) AS hashed
FROM unnest('{searched,parted}'::text[]) name;

DROP TABLE searched, parted;
