-- Calendar functions and arithmetic.  A transaction's own rows are counted exactly, so in the first
-- part any difference from count(*) is a clause that was misread.
SET timezone = 'UTC';
SET datestyle = 'ISO';

-- Times around changes of offset, ends of months and years, and the turn of the era.
CREATE TABLE moments AS
SELECT k, CASE k % 97 WHEN 0 THEN NULL WHEN 1 THEN 'infinity' WHEN 2 THEN '-infinity'
          ELSE centre + floor(u(k, 1) * 40 - 20) * (ARRAY[interval '10 min', '3 h 0.5 s', '1 day', '200 days'])[1 + floor(u(k, 2) * 4)] END AS at
FROM generate_series(1, 900) k,
     LATERAL (SELECT ('{2023-11-05 06:00, 2024-03-10 07:00, 2018-02-18 02:00, 2018-11-04 03:00, 2024-04-06 15:00, 2011-12-30 10:00,
                        2024-01-31 00:00, 2000-01-01 00:00, 0001-01-01 00:00}'::timestamptz[])[1 + k % 9]) s (centre);
CREATE TABLE t (tz timestamptz, ts timestamp, d date, clock time);
SELECT dctsel.analyze('t', '{tz,ts,d,clock}');

-- Compares each operand with values that it has on some rows.
CREATE FUNCTION misread(zone text, operands text) RETURNS TABLE (predicate text, verdict text, reasons text[]) LANGUAGE plpgsql AS $$
DECLARE
    operand text;
    tests text;
BEGIN
    PERFORM set_config('timezone', zone, true);
    FOR operand IN SELECT trim(line) FROM string_to_table(operands, E'\n') line WHERE trim(line) <> '' LOOP
        EXECUTE format($q$SELECT string_agg(format('%%s %%s %%L', $1, ('{=,<,<=,>,>=,=,<>}'::text[])[1 + n %% 7], v), E'\n')
                          FROM (SELECT v, row_number() OVER (ORDER BY md5(v::text || $2)) AS n
                                FROM (SELECT DISTINCT %s FROM t) s (v) WHERE v IS NOT NULL) s WHERE n <= 7$q$, operand)
        INTO tests USING operand, zone;
        RETURN QUERY SELECT * FROM wrong('t', tests, exactly => true);
    END LOOP;
END $$;

BEGIN;
INSERT INTO t SELECT at, at, at, CASE WHEN k % 50 = 0 THEN '24:00' ELSE time '00:00' + k * interval '10 min' END FROM moments;
SELECT zone, m.* FROM unnest('{America/New_York,America/Sao_Paulo,Australia/Lord_Howe,Pacific/Apia}'::text[]) zone, misread(zone, $$
    date_trunc('minute', tz)
    date_trunc('hour', tz)
    date_trunc('day', tz)
    date_trunc('week', tz)::date
    date_trunc('Months', tz)
    date_trunc('month', d)
    extract(year FROM tz)
    tz::date
    tz::timestamp
    ts::timestamptz
    d::timestamptz
    tz + interval '1 day'
    tz - interval '1 month 2 days 3 h'
$$) m;
SELECT * FROM misread('Europe/London', $$
    date_trunc('second', ts)
    date_trunc('quarter', ts)
    date_trunc('year', ts)
    date_trunc('decade', ts)
    date_trunc('century', tz)
    date_trunc('millennium', ts)
    date_trunc('day', tz, 'America/Sao_Paulo')
    date_trunc('hour', tz, 'Asia/Kathmandu')
    date_bin('25 min', tz, '2020-01-01 00:07:01')
    date_bin('3 days', ts, '2030-01-01 00:00:01')
    extract(year FROM d)
    extract(isoyear FROM ts)
    extract(century FROM ts)
    date_part('year', d)
    date_part('decade', tz)
    extract(epoch FROM tz)
    extract(epoch FROM d)
    extract(epoch FROM clock)
    date_part('epoch', ts)
    (tz AT TIME ZONE 'America/New_York')
    (ts AT TIME ZONE 'America/New_York')
    (tz AT TIME ZONE 'Asia/Tokyo')::date
    (tz AT TIME ZONE 'EST')
    (tz AT TIME ZONE interval '-3:30')
    date_trunc('month', ts AT TIME ZONE 'UTC' AT TIME ZONE 'Pacific/Apia')
    ts::timestamp(0)
    ts + interval '1 month'
    d - interval '1 year 1 day'
    clock + interval '5 h'
    clock - interval '3 days 30 h'
$$);

-- The hour that repeats, the hour that is skipped, and days that a shorter month lacks.
SET LOCAL timezone = 'America/New_York';
SELECT * FROM wrong('t', exactly => true, predicates => $$
    tz::timestamp BETWEEN '2023-11-05 01:15' AND '2023-11-05 01:35'
    tz::timestamp >= '2024-03-10 02:30'
    date_trunc('hour', tz) = '2023-11-05 01:00-04'
    date_trunc('hour', tz) = '2023-11-05 01:00-05'
    ts::timestamptz BETWEEN '2024-03-10 03:00' AND '2024-03-10 03:40'
    ts < timestamptz '2023-11-05 01:30-04' AND tz > timestamp '2023-11-05 01:30'
    tz + interval '1 day' BETWEEN '2023-11-06 01:15' AND '2023-11-06 01:35'
    ts + interval '1 month' BETWEEN '2024-02-29 01:00' AND '2024-02-29 22:00'
    ts - interval '1 day' < 'infinity' AND ts + interval '1 day' > '-infinity'
    date_trunc('month', tz) = '2024-03-02'
    date_trunc('year', ts) IN ('2024-01-01', '0001-01-01 BC', 'infinity')
    date_trunc('millennium', ts) BETWEEN '4713-01-01 BC' AND '294276-12-31'
    extract(year FROM ts) BETWEEN -1 AND 0.5
    extract(year FROM ts) < 1e30 AND extract(epoch FROM tz) > -1e30
    date_trunc('month', tz) IS NULL
    date_trunc('day', tz) <= date_trunc('day', now())
$$);

-- What is left to PostgreSQL.  It raises the errors only if it runs the query.
SELECT p AS predicate, reasons
FROM unnest(ARRAY['extract(month FROM tz) = 3', $$date_trunc('fortnight', ts) = '2024-01-01'$$, $$tz AT TIME ZONE 'Atlantis' < '2024-01-01'$$,
                  $$date_bin('1 month', ts, '2024-01-01') = '2024-01-01'$$]) p,
     dctsel.explain('SELECT FROM t WHERE ' || p);
ROLLBACK;

-- From a built spectrum.
SET timezone = 'Europe/Berlin';
CREATE TABLE orders AS
SELECT placed, placed + u(i, 2) * interval '6 days' AS paid, placed + u(i, 3) * interval '3 h' AS packed,
       floor(u(i, 1) * 5 + u(i, 4) * 2)::int AS store
FROM generate_series(1, 60000) i, LATERAL (SELECT timestamptz '2021-01-01' + u(i, 1) * interval '1000 days') s (placed);
SELECT dctsel.analyze('orders', '{placed,paid,packed,store}');
SELECT * FROM wrong('orders', $$
    store = 2 AND date_trunc('month', placed) = '2022-02-01'
    store = 4 AND extract(year FROM placed)::int = 2023
    store = 1 AND (placed AT TIME ZONE 'Asia/Seoul')::date BETWEEN '2021-03-01' AND '2021-05-31'
    store = 3 AND date_bin('7 days', paid, '2021-01-04') = date_bin('7 days', timestamptz '2022-06-01', '2021-01-04')
    store = 2 AND paid::date - placed::date > 5
    paid::date - placed::date = 2 AND placed < '2021-03-01'
    placed::date - paid::date >= 0
    paid::date > placed::date + 3
    packed::date > placed::date
    store = 2 AND extract(epoch FROM paid - placed) < 7200
    paid > placed + interval '5 days'
$$);

-- Between two columns, a month and a day have no fixed length.  That matters where rows end on one.
CREATE TABLE plans AS
SELECT begins, begins + interval '1 month' AS renews, begins + interval '1 day' AS reminded
FROM generate_series(1, 20000) i, LATERAL (SELECT timestamptz '2021-01-01' + u(i, 1) * interval '1000 days') s (begins);
SELECT dctsel.analyze('plans', '{begins,renews,reminded}', pairs => '{begins,renews,begins,reminded}');
SELECT p AS predicate, reasons
FROM unnest(ARRAY[$$renews > begins + interval '1 month'$$, $$reminded > begins + interval '1 day'$$]) p,
     dctsel.explain('SELECT FROM plans WHERE ' || p);
SELECT * FROM wrong('plans', $$
    renews < begins + interval '2 months'
    reminded = begins + interval '1 day'
$$);

-- Days between timestamps that are one length apart, or that are no pair.
CREATE TABLE shifts AS
SELECT starts, starts + interval '30 h' AS ends, timestamptz '2021-01-01' + u(i, 2) * interval '200 days' AS audited
FROM generate_series(1, 20000) i, LATERAL (SELECT timestamptz '2021-01-01' + u(i, 1) * interval '200 days') s (starts);
SELECT dctsel.analyze('shifts', '{starts,ends,audited}');
SELECT * FROM wrong('shifts', $$
    ends::date - starts::date = 2
    ends::date - starts::date BETWEEN 1 AND 1 AND starts < '2021-02-01'
    ends::date - starts::date > 2
    audited::date - starts::date > 150
    audited::date - starts::date BETWEEN 0 AND 6
$$);
SELECT reasons FROM dctsel.explain($$SELECT FROM shifts WHERE ends::date - starts::date = 2 OR starts < '2021-02-01'$$);

DROP FUNCTION misread;
DROP TABLE moments, t, orders, plans, shifts;
