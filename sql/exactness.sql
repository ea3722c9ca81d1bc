-- A clause is estimated as PostgreSQL would run it, or else left to PostgreSQL.

-- Arithmetic and casts that round.  A transaction's own rows are counted exactly.
CREATE TABLE t (f float8, r real, n numeric, big bigint, code char(4), word text, address inet);
SELECT dctsel.analyze('t', '{f,r,n,big,code,word,address}');
BEGIN;
INSERT INTO t
SELECT CASE k % 50 WHEN 0 THEN 'NaN' WHEN 1 THEN NULL ELSE (floor(u(k, 1) * 60) - 20) * 0.1::float8 END, (floor(u(k, 2) * 60) - 20) / 10,
       (floor(u(k, 3) * 100)::numeric - 50) * 0.025, 9007199254740980 + k % 40, 'c' || k % 2, 'w' || repeat(' ', k % 2),
       CASE WHEN k % 9 = 0 THEN '2001:db8::/32' WHEN k % 9 = 1 THEN inet '2001:db8::1' + k ELSE set_masklen(inet '10.1.0.0' + k, 24) END
FROM generate_series(1, 1000) k;
SELECT w.* FROM (
    SELECT string_agg(format('%s %s %s', operand, ('{=,<,<=,>,>=}'::text[])[1 + k % 5],
                             format(constant, round(floor(u(k, place::int) * 40)::numeric / 10 - 1, 1))), E'\n')
    FROM unnest(ARRAY['f + 1', 'f - 0.3', '2.5 - f', 'f + 1e16 - 1e16', 'r + 0.1::real', 'r + 0.1', 'f::real', 'r::numeric', 'f::numeric',
                      'n + 0.1', '0.7 - n', 'n::real', 'n::numeric(5, 1)', 'f::numeric(5, 1)', 'n::int', 'r::int', '(r + 0.5)::smallint'],
                ARRAY['%s', '%s', '%s', '%s', '%s::real', '%s', '%s::real', '%s', '%s',
                      '%s', '%s', '%s::real', '%s', '%s', '%s::int', '%s::int', '%s::int']) WITH ORDINALITY f (operand, constant, place),
         generate_series(1, 15) k) s (predicates), wrong('t', predicates, exactly => true) w;
SELECT * FROM wrong('t', exactly => true, predicates => $$
    big = 9007199254740996::float8
    big > 9007199254740996::float8
    big::real = 9007199254740992::real
    n::numeric(5, 2) = 0.03 OR n::numeric(5, 2) = -1.08
    n > 1 / 3.0 AND n < 1e20
    code::text = 'c1'
    code = (left(current_user, 0) || 'c1 ')::bpchar
    address << '2001:db8::/32'
$$);
SELECT p AS predicate, reasons
FROM unnest(ARRAY['big = 9007199254740997.0', 'n = 0.10000000000000000001', 'n < 1e-400', 'n + 1e20 > 5', $$word::bpchar = 'w'$$,
                  $$address::cidr = '10.1.0.0/24'$$, 'f::real < r', 'r - f > 9']) p,
     dctsel.explain('SELECT FROM t WHERE ' || p);
ROLLBACK;
DROP TABLE t;

-- Values that share a key, and differences that round or wrap.
CREATE TABLE t AS
SELECT 71230000000000000000 + i::numeric AS serial, 71230000000000000001 + i::numeric AS successor, 1 + i * 1e-22 AS rate, repeat('x', 1100) || 100000 + i AS essay,
       ('00000000-0000-0000-0000-' || lpad(i::text, 12, '0'))::uuid AS id, round(u(i, 1)::numeric * 30, 2) AS price,
       i % 50 * 0.1::float8 AS low, (i % 50 + i % 3) * 0.1::float8 AS high,
       (i % 50 / 10.0)::real AS narrow, (i % 50 / 10.0 + i % 2)::real AS wide,
       time '00:00' + u(i, 2) * interval '24 h' AS opens, time '00:00' + u(i, 3) * interval '24 h' AS closes
FROM generate_series(1, 10000) i;
ANALYZE t;
SELECT dctsel.analyze('t', '{serial,successor,rate,essay,id,price,low,high,opens,closes}'), dctsel.analyze('t', '{narrow,wide}');
SELECT left(p, 44) AS predicate, reasons, planned('t', p) = stock('t', p) AS as_stock
FROM unnest(ARRAY['serial = 71230000000000000777', 'serial IN (71230000000000000000, 5)', 'serial >= 71230000000000009990', 'rate = 1',
                  format('essay = %L', repeat('x', 1100) || 100007), $$id > '00000000-0000-0000-0000-000000009990'$$,
                  'high - low = 0.1', 'high > low + 0.2',
                  'wide - narrow = 1', 'serial < successor', $$closes > opens + interval '8 h'$$]) p,
     dctsel.explain('SELECT FROM t WHERE ' || p);
SELECT * FROM wrong('t', $$
    serial > 0 AND price < 3
    id = '00000000-0000-0000-0000-000000000777' AND price < 30
    low + 1 = 1.3 AND price < 20
    price + 0.1 = 10.3 AND low >= 0
    high - low > 0.15
    high > low
    wide > narrow
    closes > opens + interval '5 min'
$$);
DROP TABLE t;

-- A stable function is called once more than PostgreSQL does, and only for a clause that is used.
CREATE SEQUENCE calls;
CREATE FUNCTION count_call() RETURNS bigint LANGUAGE sql AS $$ SELECT nextval('calls') $$;
CREATE FUNCTION five() RETURNS int STABLE LANGUAGE plpgsql AS 'BEGIN PERFORM count_call(); RETURN 5; END';
CREATE FUNCTION calls_in_plan(predicate text, enabled bool) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    before bigint := nextval('calls');
BEGIN
    PERFORM CASE WHEN enabled THEN planned('t', predicate) ELSE stock('t', predicate) END;
    RETURN nextval('calls') - before - 1;
END $$;
CREATE TABLE t (id int, a int, b int, c int) PARTITION BY HASH (id);
CREATE TABLE t0 PARTITION OF t FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE t1 PARTITION OF t FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO t SELECT * FROM made(1, 4000);
ANALYZE t;
SELECT dctsel.analyze('t', '{a,b}'), dctsel.analyze('t', '{a,id}');
SELECT p AS predicate, calls_in_plan(p, true) - calls_in_plan(p, false) <= most AS holds
FROM (VALUES ('a = five()', 1), ('a = five() OR b = five() OR a + five() = 3 * five()', 1), ('a IN (five(), five() + 1)', 1),
             ('c = five()', 0), ('a % 2 = five()', 0), ('a = five() OR c = 1', 0), ('a = five() + (SELECT 1)', 0),
             ('a = five() OR b = (SELECT 1)', 0), ('c + five() = 1', 0), ('point(c, a) <-> point(five(), 0) < 3', 0)) v (p, most);

-- PostgreSQL does not call this one while planning, so nothing is heard of it.
CREATE FUNCTION noisy() RETURNS int STABLE LANGUAGE plpgsql AS $$ BEGIN RAISE NOTICE 'called'; RAISE WARNING 'called'; RETURN 5; END $$;
SELECT near(planned('t', 'coalesce(a, noisy()) < 100'), 400);

DROP TABLE t;
DROP FUNCTION five, noisy, count_call, calls_in_plan;
DROP SEQUENCE calls;
