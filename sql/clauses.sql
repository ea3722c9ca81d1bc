-- Translation alone.  A transaction's own rows are counted exactly, so here any difference from
-- count(*) is a clause that was misread.
SET timezone = 'America/New_York';
CREATE TYPE size AS ENUM ('small', 'large');
ALTER TYPE size ADD VALUE 'medium' BEFORE 'large';
CREATE DOMAIN positive AS int CHECK (VALUE > 0);
CREATE TABLE t (i int, j smallint, big bigint, r real, f float8, n numeric, d date, e date, ts timestamp, tz timestamptz,
                flag bool, s size, word varchar(9), p positive);
CREATE TABLE others (at time, span interval, id uuid, address inet, code char(4), kind text, x int, y float8);
SELECT dctsel.analyze('t', '{i,j,big,r,f,n,d,e,ts,tz,flag,s,word,p}'),
       dctsel.analyze('others', '{at,span,id,address,code,(lower(kind)),x,y}');

BEGIN;
INSERT INTO t
SELECT nullif(floor(u(k, 1) * 20) - 5, 3), nullif(floor(u(k, 2) * 20), 7), 9007199254740992 + k, floor(u(k, 3) * 20) / 10,
       CASE k % 20 WHEN 0 THEN 'NaN' WHEN 1 THEN 'Infinity' WHEN 2 THEN '-Infinity' WHEN 3 THEN NULL ELSE u(k, 4) * 10 - 5 END,
       CASE k % 30 WHEN 0 THEN 'NaN' WHEN 1 THEN 'Infinity' WHEN 2 THEN 1e40 ELSE round(u(k, 5)::numeric * 20 - 3, 1) END,
       d, CASE k % 15 WHEN 0 THEN NULL WHEN 1 THEN 'infinity' ELSE d + 1 + floor(u(k, 6) * 5)::int END,
       CASE k % 40 WHEN 0 THEN '-infinity' ELSE timestamp '2024-03-01' + floor(u(k, 7) * 80) * interval '6 h' END,
       timestamptz '2024-03-01' + floor(u(k, 8) * 480) * interval '1 h', (ARRAY[true, false, NULL])[1 + k % 3],
       (enum_range(NULL::size))[1 + k % 4], nullif('w' || k % 7, 'w0'), 1 + k % 11
FROM generate_series(1, 2000) k, LATERAL (SELECT date '2024-03-01' + floor(u(k, 9) * 20)::int) s (d);
INSERT INTO others
SELECT time '00:00' + k * interval '1 min', (ARRAY[interval '1 mon', '30 days', '36 h', '-1 day'])[1 + k % 4], md5((k % 9)::text)::uuid,
       CASE k % 5 WHEN 0 THEN inet '2001:db8::1' + k WHEN 1 THEN '10.0.0.0/8' ELSE inet '10.0.0.0' + k * 97 END, 'c' || k % 3,
       (ARRAY['Mail', 'MAIL', 'fax'])[1 + k % 3], k % 10, u(k, 1) * 10
FROM generate_series(1, 1000) k;

SELECT * FROM wrong('t', exactly => true, predicates => $$
    i < 4 AND j >= 10
    4 > i AND 10 <= j
    i BETWEEN SYMMETRIC 8 AND 2 AND j <> 5
    i NOT BETWEEN 0 AND 9
    i < 5000000000 AND j > -40000 AND p = 4
    i IS NULL AND j IS NOT NULL
    big > 9007199254741001 AND big <= 9007199254741004
    r = 0.5 AND i > 0
    r <= 0.1::real AND i > 0
    r > 0.1 AND f < 0
    f > 4 AND i > 0
    f = 'NaN' AND i > 0
    f >= 'Infinity' AND i > 0
    f > '-Infinity' AND f < 'Infinity' AND i > 0
    f < '-Infinity'
    n BETWEEN -1.5 AND 2.3 AND p > 3
    n > 1e39 AND i > 0
    n = 5 AND i > -9
    i > 1.5 AND j <= 9.99::float8
    i = 2.0 AND j > 0
    i = 2.5
    i <> 2.5
    i::bigint < 3 AND n::float8 > 2
    (r + 0.25::real)::int >= 1 AND i > 0
    d < '2024-03-10' AND ts >= date '2024-03-05' AND tz < date '2024-03-15'
    d > timestamp '2024-03-10 12:00' AND ts < timestamptz '2024-03-15 06:00+00'
    d = timestamptz '2024-03-12 00:00' AND tz > timestamp '2024-03-11 05:00'
    ts::date = '2024-03-08' AND i > 0
    date(tz) BETWEEN '2024-03-09' AND '2024-03-11'
    tz::timestamp < '2024-03-12 03:00' AND ts::date > '-infinity'
    tz > now() - interval '100 years' AND d < current_date
    e = 'infinity' AND i > 0
    d + 3 < '2024-03-10' AND 20 - i > 15 AND j - 2 >= 4
    ts + interval '1 day' > '2024-03-10' AND timestamp '2024-03-20' - ts > interval '2 days'
    ts - interval '1 month' <= '2024-02-10' AND d + interval '1 year' = date '2025-03-09'
    flag::int = 1 AND word = 'w3'::name
    (ts + interval '0.6 s')::timestamp(0) = '2024-03-05 00:00:01'
    (r::float8)::numeric(3, 0) >= 1 AND i::numeric(9, 2) < 5
    e > d + interval '2 days' AND j > i + 1.5
    flag AND i > 0
    NOT flag AND i > 0
    flag IS NOT TRUE AND i > 0
    flag IS UNKNOWN AND (i > 0) IS NOT FALSE
    (i > 0 OR flag) IS FALSE
    (i > 0 AND flag) IS NOT UNKNOWN
    coalesce(flag, true) AND coalesce(i, 100) > 10
    coalesce(i, j, 0) < 2
    NOT (coalesce(e, 'infinity') > '2024-03-15')
    s = 'medium' AND i > 0
    s < 'large' AND i > 0
    s <> 'small' AND word = 'w3'
    word <> 'w1' AND word IS DISTINCT FROM 'w2'
    word NOT IN ('w1', 'w2', 'zz') AND i IN (1, 2, 3, 4, 100)
    i IN (1, NULL) OR j NOT IN (1, NULL)
    (i IN (1, NULL)) IS NULL
    i = ANY ('{}') OR j <> ALL ('{}')
    i > ALL ('{1,5}') AND j < ANY ('{2,9}')
    i IN (1.0, 2.5) AND d IN (date '2024-03-02', current_date)
    i IS NOT DISTINCT FROM 4 OR j IS DISTINCT FROM 4
    NOT (i < 3 OR j > 12)
    (i < 0 AND j < 5) OR (i > 10 AND flag) OR word = 'w1'
    (i, j) > (4, 9)
    (i, j, p) <= (4, 9, 5)
    NOT ((d, big) >= ('2024-03-05', 9007199254741992))
    i < j
    i >= j AND p < 5
    i = j OR i IS NULL
    i IS DISTINCT FROM j
    i + 3 < j - 2
    j - i > 10 AND e - d <= 2 AND e < 'infinity'
    '2024-03-09' BETWEEN d AND e
    daterange(d, e) @> date '2024-03-09'
    date '2024-03-09' <@ daterange(d, e, '[]')
    daterange(d, e, '(]') && daterange('2024-03-05', '2024-03-08') AND i > 0
    daterange(d, e) <@ daterange('2024-03-05', '2024-03-12')
    daterange(d, e) <@ daterange('2024-03-05', NULL)
    daterange(d, e) @> daterange('2024-03-05', '2024-03-07')
    NOT (daterange(d, e) && daterange(NULL, '2024-03-07'))
    tsrange(d, e) @> timestamp '2024-03-09 12:00'
    i <@ int4range(2, 6) AND numrange(1, 5, '(]') @> n
    (d, e) OVERLAPS (date '2024-03-05', date '2024-03-08')
    (date '2024-03-08', date '2024-03-08') OVERLAPS (e, d)
    (ts, interval '1 day') OVERLAPS (timestamp '2024-03-05', interval '2 days')
$$);
SELECT * FROM wrong('others', exactly => true, predicates => $$
    at < '06:00' AND span = '1 mon'
    span > '1 day' AND x = 3
    id = md5('4')::uuid AND x < 5
    id > md5('4')::uuid AND x < 5
    address << '10.0.128.0/17' AND x < 5
    address <<= '10.0.0.0/8' AND NOT address << '10.0.0.0/8'
    inet '2001:db8::/32' >> address AND x < 5
    address BETWEEN '10.0.1.0' AND '10.0.200.0' AND x < 5
    code = 'c1' AND lower(kind) = 'mail'
    lower(kind) IN ('fax', 'pigeon') AND x < 5
    point(x, y) <@ box '((2,1),(5,4))'
    NOT box '((2,1),(5,4))' @> point(x, y)
$$);

-- What is left to PostgreSQL, and why.
CREATE FUNCTION fails() RETURNS date STABLE LANGUAGE plpgsql AS 'BEGIN RAISE ''no''; END';
SELECT left(p, 44) AS predicate, reasons
FROM unnest(ARRAY['i % 2 = 0', 'i < f', 'i < (SELECT 1)', 'i > 0 AND i < (SELECT 9)', $$word > 'w3'$$, 'i < random()',
                  'coalesce(d, fails()) > ''2024-03-05''',
                  'i = ANY (''' || array(SELECT generate_series(1, 10000))::text || ''')',
                  (SELECT string_agg(format('(i = %s AND j = %1$s)', k), ' OR ') FROM generate_series(1, 200) k)]) p,
     dctsel.explain('SELECT FROM t WHERE ' || p);

-- An error that the query itself would never raise.
SELECT count(*) FROM t WHERE big > 0 OR current_date = fails();
CREATE FUNCTION in_parallel() RETURNS bigint PARALLEL SAFE LANGUAGE plpgsql STABLE
AS 'BEGIN RETURN (SELECT count(*) FROM t WHERE big < 0 AND (i, d) > (100, fails())); END';
SELECT count(set_config(name, 'on', true)) FROM pg_settings WHERE name IN ('force_parallel_mode', 'debug_parallel_query');
SELECT in_parallel();
ROLLBACK;
DROP TABLE t, others;
