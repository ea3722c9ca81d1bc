-- Range and point columns.  A transaction's own rows are counted exactly, so in the first part any
-- difference from count(*) is a clause that was misread.
SET default_statistics_target = 150; -- so that ANALYZE reads every row
SET timezone = 'UTC';
SET datestyle = 'ISO';

-- Ranges of small numbers with every kind of bound, and each built-in type made from them.
CREATE VIEW drawn AS
SELECT k, int4range(lo, hi, bounds) AS i, int8range(lo, hi, bounds) AS big, numrange(lo / 10.0, hi / 10.0, bounds) AS n,
       daterange(date '2024-01-01' + lo, date '2024-01-01' + hi, bounds) AS d,
       tsrange(timestamp '1999-12-31 22:00' + lo * interval '1 h', timestamp '1999-12-31 22:00' + hi * interval '1 h', bounds) AS ts,
       tstzrange(timestamptz '2024-01-01' + lo * interval '1 s', timestamptz '2024-01-01' + hi * interval '1 s', bounds) AS tz,
       lo, hi
FROM generate_series(1, 600) k, floor(u(k, 1) * 12 - 4) first,
     LATERAL (SELECT CASE WHEN u(k, 2) > 0.15 THEN first::int END, CASE WHEN u(k, 3) > 0.15 THEN (first + floor(u(k, 4) * 5))::int END,
                     ('{[),[],(],()}'::text[])[1 + floor(u(k, 5) * 4)]) s (lo, hi, bounds);
CREATE DOMAIN period AS tstzrange;
CREATE TABLE t (i int4range, big int8range, n numrange, d daterange, ts tsrange, tz period, lo int, hi int);
SELECT dctsel.analyze('t', '{i,big,n,d,ts,tz,lo,hi}');

BEGIN;
INSERT INTO t SELECT i, big, n, d, ts, tz, lo, hi FROM drawn;
INSERT INTO t (lo) SELECT generate_series(1, 30);
INSERT INTO t (ts) SELECT tsrange('2000-01-01', 'infinity') FROM generate_series(1, 60);
INSERT INTO t (ts) SELECT tsrange('-infinity', '2000-01-01') FROM generate_series(1, 25);
SELECT w.* FROM (VALUES (0, 'i', 'int4range'), (1, 'big', 'int8range'), (2, 'n', 'numrange'), (3, 'd', 'daterange'),
                        (4, 'ts', 'tsrange'), (5, 'tz', 'tstzrange')) c (number, name, type),
     LATERAL (SELECT string_agg(format(CASE WHEN u(k, 6) < 0.3 THEN 'NOT (%s)' ELSE '%s' END,
                                       format(form, name, format('%L::%s', to_jsonb(drawn) ->> name, type))), E'\n')
              FROM unnest(ARRAY['%s @> %s', '%s <@ %s', '%s && %s', '%s << %s', '%s >> %s', '%2$s @> %1$s', '%2$s << %1$s',
                                '%s @> lower(%s)', 'upper(%2$s) <@ %1$s', 'lower(%s) = lower(%s)', 'lower(%s) >= upper(%s)',
                                'lower(%s) > lower(%s)', 'upper(%s) <= upper(%s)', 'upper(%s) = upper(%s)', 'upper(%s) < lower(%s)'])
                   WITH ORDINALITY f (form, place)
              JOIN drawn ON (k - 1) / 6 = place + 15 * number
              WHERE form !~ 'er\(' OR (lo < hi AND NOT isempty(i))) s (predicates),
     wrong('t', predicates, exactly => true) w;
SELECT * FROM wrong('t', exactly => true, predicates => $$
    isempty(i)
    NOT isempty(n) AND lower_inf(n)
    upper_inf(ts) OR lower_inf(ts)
    NOT upper_inf(tz) AND NOT lower_inf(tz)
    isempty(d) IS NULL
    i IS NULL
    tz IS NOT NULL AND upper(tz) IS NULL
    lower(n) IS NULL
    upper(ts) = 'infinity' OR lower(ts) = '-infinity'
    coalesce(upper(d), 'infinity') > '2024-01-05'
    lower(ts)::date = '2000-01-01' AND lower(i) + 1 > 4
    i @> 'empty'::int4range
    n <@ 'empty'::numrange
    NOT d && 'empty'::daterange
    ts <@ '(,)'::tsrange
    ts <@ tsrange('-infinity', 'infinity')
    ts && tsrange('2000-01-01', 'infinity')
    ts @> tsrange('2000-01-01', NULL)
    i @> ANY (ARRAY[1, 7, NULL])
    i && ALL (ARRAY[int4range(0, 2), int4range(3, 5)])
    tz @> now() AND hi > 0
    int4range(lo, hi, '[]') << int4range(3, 5)
    int4range(lo, hi, '[]') >> int4range(0, 2)
    lo <@ 'empty'::int4range OR hi <@ int4range(2, NULL)
$$);
SELECT p AS predicate, reasons
FROM unnest(ARRAY[$$i = '[1,3)'$$, $$i -|- '[1,3)'$$, $$i && '{[1,3)}'::int4multirange$$, 'i @> lo', $$ts @> timestamp 'infinity'$$]) p,
     dctsel.explain('SELECT FROM t WHERE ' || p);
ROLLBACK;
DROP VIEW drawn;
DROP TABLE t;
DROP DOMAIN period;

-- From a built spectrum, on partitions whose columns are in different orders.
CREATE TABLE leases (zone int, during tstzrange, place point) PARTITION BY RANGE (zone);
CREATE TABLE leases_low PARTITION OF leases FOR VALUES FROM (0) TO (3);
CREATE TABLE leases_high (place point, during tstzrange, zone int);
ALTER TABLE leases ATTACH PARTITION leases_high FOR VALUES FROM (3) TO (9);
INSERT INTO leases
SELECT zone, CASE i % 50 WHEN 0 THEN NULL WHEN 1 THEN 'empty' WHEN 2 THEN tstzrange(starts, NULL)
             ELSE tstzrange(starts, starts + u(i, 3) * interval '12 days') END,
       CASE WHEN i % 40 > 0 THEN point(zone * 10 + u(i, 4) * 15, u(i, 4) * 20 + u(i, 5) * 20) END
FROM generate_series(1, 60000) i, LATERAL (SELECT floor(u(i, 1) * 6)::int) z (zone),
     LATERAL (SELECT timestamptz '2022-01-01' + (zone + 2 * u(i, 2)) * interval '80 days') s (starts);
SELECT dctsel.analyze('leases', '{zone,during,place}');
SELECT relation, columns, state, pairs[1:2] FROM dctsel.stats ORDER BY relation::text;
SELECT * FROM wrong('leases', $$
    zone = 2 AND during @> timestamptz '2022-08-01'
    zone = 0 AND during && tstzrange('2023-01-01', '2023-02-01')
    during <@ tstzrange('2022-09-01', '2022-10-01') AND NOT isempty(during)
    zone = 4 AND during << tstzrange('2023-01-01', NULL)
    zone = 5 AND upper_inf(during) AND lower(during) > '2023-04-01'
    zone = 1 AND (isempty(during) OR during IS NULL)
    zone = 1 AND date_trunc('month', lower(during)) = '2022-05-01'
    zone = 3 AND place <@ box '((30,0),(36,18))'
    circle '((28,20),6)' @> place AND zone = 2
    place <-> point(50, 10) < 7
    place[0] < 12 AND place[1] > 25
    place IS NULL AND zone = 4
    zone = 2 AND upper(during) - lower(during) > interval '9 days'
$$);

-- Points on a grid, and ranges of a few lengths, where many rows are just on the limit.
CREATE TABLE seats AS
SELECT point(i % 7, i / 7 % 9) AS seat, tsrange(starts, starts + i % 3 * interval '1 h', (ARRAY['[]', '()', '[)', '(]'])[1 + i % 4]) AS held,
       int4range(i, i + i % 5) AS tickets
FROM generate_series(1, 12600) i, LATERAL (SELECT timestamp '2022-01-01' + i * interval '1 min') s (starts);
SELECT dctsel.analyze('seats', '{seat}'), dctsel.analyze('seats', '{held,tickets}');
SELECT * FROM wrong('seats', $$
    seat <-> point(3, 5) < 1
    seat <-> point(3, 5) <= 1
    seat <-> point(3, 5) < 2
    seat <@ circle '((3,5),2)'
    seat <-> point(3, 4) > 4
    upper(held) - lower(held) = interval '1 h'
    upper(held) - lower(held) > interval '1 h'
    upper(held) - lower(held) < interval '1 h'
    upper(tickets) - lower(tickets) <= 1
$$);
DROP TABLE seats;

-- Bounds that agree in their first 15 digits share a key.  This range is of a domain.
CREATE DOMAIN band AS numrange;
CREATE TABLE bands AS
SELECT low, numrange(low, low + 1e-21, '[]')::band AS band FROM generate_series(1, 5000) i, LATERAL (SELECT 0.3 + i * 1e-20) s (low);
SELECT dctsel.analyze('bands', '{low,band}');
SELECT p AS predicate, reasons[1] AS reason
FROM unnest(ARRAY['band @> 0.30000000000000000777', $$band && numrange(0.30000000000000000777, 0.30000000000000000779, '[]')$$,
                  $$low <@ numrange(0.30000000000000000777, 0.30000000000000000779, '[]')$$, 'band && numrange(0, 1 / 3.0)']) p,
     dctsel.explain('SELECT FROM bands WHERE ' || p);
SELECT count(*) > 0 AS drawn FROM dctsel.plot('bands', 'low', '(upper(band))');
DROP TABLE bands;
DROP DOMAIN band;

-- To the user it is one column.
SELECT dctsel.spectrum_of('leases_low', '{place,zone,during}') IS NOT NULL AS found;
SELECT DISTINCT columns FROM dctsel.check('leases_low', 20);
SELECT count(*) > 10 AS drawn FROM dctsel.plot('leases', '(place[0])', '(upper(during))');
SELECT pg_get_statisticsobjdef_expressions(oid) FROM pg_statistic_ext WHERE stxrelid = 'leases_high'::regclass;
ALTER TABLE leases ALTER during TYPE daterange USING CASE WHEN NOT isempty(during) THEN daterange(lower(during)::date, upper(during)::date) END;
ANALYZE leases;
SELECT * FROM wrong('leases', $$zone = 2 AND during @> date '2022-08-01'$$);
SELECT dctsel.analyze('leases', '{zone,(lower(during)),(upper(during)),place}', build => false);
SELECT dctsel.drop('leases', '{during,place,zone}');
SELECT columns FROM dctsel.stats WHERE relation = 'leases'::regclass;
SELECT dctsel.analyze('leases', '{during,(upper(during))}');
DROP TABLE leases;

-- Several ranges share the blocks of one statistic, which then follow no diagonal closely.
CREATE TABLE offers AS
SELECT floor(u(i, 1) * 8) AS shop, tstzrange(starts, CASE WHEN i % 5 > 0 THEN starts + exp(u(i, 3) * 8) * interval '1 h' END) AS valid,
       daterange(starts::date, starts::date + floor(u(i, 4) ^ 3 * 20)::int) AS shown, numrange(price, price * 1.1 + 1) AS band
FROM generate_series(1, 30000) i, round(exp(u(i, 5) * 6)::numeric, 2) price,
     LATERAL (SELECT timestamptz '2022-01-01' + (floor(u(i, 1) * 8) * 50 + u(i, 2) * 400) * interval '1 day') s (starts);
SELECT dctsel.analyze('offers', '{shop,valid,shown,band}');
SELECT * FROM wrong('offers', $$
    valid <@ tstzrange('2022-12-01', '2022-12-10')
    valid <@ tstzrange('2023-02-01', '2023-03-01')
    valid && tstzrange('2022-11-01', '2022-11-10')
$$);
DROP TABLE offers;

-- A type that is not supported gets a hint at what to cover.
CREATE TYPE pair AS (a int, b int);
CREATE TABLE odd ("Tags" text[], doc jsonb, spans int4multirange, two pair, bytes bytea,
                  a point, b point, c point, d point, e point, f point, g point, h point, i point);
SELECT dctsel.analyze('odd', '{Tags}');
SELECT dctsel.analyze('odd', '{doc}');
SELECT dctsel.analyze('odd', '{spans}');
SELECT dctsel.analyze('odd', '{two}');
SELECT dctsel.analyze('odd', '{bytes}');
SELECT dctsel.analyze('odd', '{a,b,c,d,e,f,g,h,i}');
SELECT dctsel.analyze('odd', ARRAY['("Tags"[1])', '(cardinality("Tags"))', '(lower(spans))', '((two).a)']);
DROP TABLE odd;
DROP TYPE pair;
