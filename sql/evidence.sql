-- A guess never outranks better evidence, and no estimate is corrected by half.
CREATE SCHEMA evidence;
SET search_path = evidence, public;
SET max_parallel_workers_per_gather = 0;
\pset format unaligned
\pset tuples_only on

CREATE FUNCTION within_twice(rel text, predicate text) RETURNS text LANGUAGE sql AS $$
SELECT CASE WHEN estimate BETWEEN truth / 2 AND truth * 2 THEN 'ok' ELSE near(estimate, truth) END
FROM planned(rel, predicate) estimate, counted(rel, predicate) truth
$$;

-- A foreign key of two columns, of which one is also joined to a third table.
CREATE TABLE schools AS SELECT i AS id, i % 4 AS district FROM generate_series(1, 300) i;
CREATE TABLE pupils AS SELECT 1 + i % 300 AS school, i AS number, i % 9 AS form FROM generate_series(1, 9000) i;
CREATE TABLE marks AS SELECT school, number, term FROM pupils, generate_series(1, 3) term;
ALTER TABLE schools ADD PRIMARY KEY (id);
ALTER TABLE pupils ADD PRIMARY KEY (school, number);
ALTER TABLE marks ADD FOREIGN KEY (school, number) REFERENCES pupils;
ANALYZE schools, pupils, marks;
SELECT dctsel.analyze('schools', '{id,district}'), dctsel.analyze('pupils', '{school,number,form}');
CREATE VIEW join_orders AS
SELECT unnest(ARRAY['schools s JOIN marks m ON m.school = s.id JOIN pupils p USING (school, number)',
                    'schools s JOIN pupils p ON p.school = s.id JOIN marks m USING (school, number)',
                    'marks m JOIN pupils p USING (school, number) JOIN schools s ON school = s.id']) AS tables;
SELECT verdict(tables, 'true'), verdict(tables, 'form = 2') FROM join_orders;
SELECT dctsel.analyze('marks', '{school,term}');
SELECT verdict(tables, 'true'), verdict(tables, 'form = 2') FROM join_orders;
SELECT dctsel.analyze('marks', '{school,number,term}');
SELECT verdict(tables, 'true'), verdict(tables, 'form = 2') FROM join_orders;

-- One host has a fifth of all alerts and probes.  Any other is joined as a typical one.
CREATE TABLE hosts AS SELECT i AS id, 'host ' || i AS name, i = 1 AS is_gateway FROM generate_series(1, 2000) i;
CREATE TABLE alerts AS SELECT i AS serial, CASE WHEN i > 20000 THEN 1 ELSE 1 + i % 2000 END AS host FROM generate_series(1, 25000) i;
CREATE TABLE probes AS SELECT CASE WHEN i > 8000 THEN 1 ELSE 1 + i % 2000 END AS host FROM generate_series(1, 10000) i;
ALTER TABLE hosts ADD PRIMARY KEY (id), ADD UNIQUE (name);
ANALYZE hosts, alerts, probes;
SELECT dctsel.analyze('hosts', '{id,is_gateway}'), dctsel.analyze('alerts', '{host}'), dctsel.analyze('probes', '{host}');
\set three 'hosts h JOIN alerts a ON a.host = h.id JOIN probes p ON p.host = h.id'
SELECT within_twice(:'three', p)
FROM unnest(ARRAY[$$name = 'host 50'$$, $$name IN ('host 50', 'host 60', 'host 70')$$]) p;
SELECT near(planned(:'three', p), 5010 * 2004) FROM unnest(ARRAY['is_gateway', 'h.id < 3', 'true']) p;

-- A few members wrote most reviews and letters.  Only their own rows tell that they are the experts.
CREATE TABLE members AS
SELECT i AS id, 'member ' || i AS name, CASE WHEN i % 400 = 7 THEN 1000 + i ELSE floor(u(i, 1) * 100)::int END AS karma
FROM generate_series(1, 8000) i;
CREATE TABLE reviews AS SELECT i AS id, CASE WHEN i > 8000 THEN i % 20 * 400 + 7 ELSE i END AS member FROM generate_series(1, 16000) i;
CREATE TABLE letters AS SELECT CASE WHEN i > 8000 THEN i % 20 * 400 + 7 ELSE i END::bigint AS member FROM generate_series(1, 8400) i;
CREATE TABLE replies AS SELECT i AS review FROM generate_series(1, 16000, 2) i;
ALTER TABLE members ADD PRIMARY KEY (id);
ANALYZE members, reviews, letters, replies;
SELECT dctsel.analyze('members', '{id,name,karma}'), dctsel.analyze('reviews', '{id,member}'),
       dctsel.analyze('letters', '{member}'), dctsel.analyze('replies', '{review}');
SELECT p, verdict('members m JOIN reviews r ON r.member = m.id', p),
       verdict('members m JOIN reviews r ON r.member = m.id JOIN letters l ON l.member = m.id', p)
FROM unnest(ARRAY['karma > 1000', 'karma < 50', 'karma = 1407', $$name = 'member 807'$$, $$name = 'member 808'$$,
                  'karma > 5000 OR karma < 10', 'karma > 1000 AND m.id < 3000']) p;
SELECT within_twice('members m JOIN reviews r ON r.member = m.id JOIN replies ON review = r.id', 'karma > 1000');

-- Reading those rows takes no predicate locks.
\c
SET search_path = evidence, public;
SET max_parallel_workers_per_gather = 0;
BEGIN ISOLATION LEVEL SERIALIZABLE;
SELECT near(planned('members m JOIN reviews r ON r.member = m.id', 'karma > 1000'), 8020);
SELECT count(*) FROM pg_locks WHERE mode = 'SIReadLock' AND pid = pg_backend_pid() AND relation IN ('members'::regclass, 'members_pkey'::regclass);
COMMIT;

-- The rows that were read follow writes that are too few for a fold, and a rollback of those.
\c
SET search_path = evidence, public;
\set modest '''members m JOIN reviews r ON r.member = m.id'', ''karma < 50'''
BEGIN;
UPDATE members SET karma = 1 WHERE karma > 1000;
SELECT verdict(:modest);
ROLLBACK;
SELECT verdict(:modest);
UPDATE members SET karma = -karma WHERE karma > 1000;
SELECT verdict(:modest);
UPDATE members SET karma = -karma WHERE karma < 0;
SELECT verdict(:modest);

-- A user who may not see the experts learns nothing of their rows.
BEGIN;
CREATE ROLE regress_dctsel_visitor;
GRANT USAGE ON SCHEMA evidence TO regress_dctsel_visitor;
GRANT SELECT ON members, reviews TO regress_dctsel_visitor;
ALTER TABLE members ENABLE ROW LEVEL SECURITY;
CREATE POLICY novices ON members USING (length(name) < 9);
SET ROLE regress_dctsel_visitor;
SELECT planned('members m JOIN reviews r ON r.member = m.id', $$name = 'member 807'$$) < 40;
RESET ROLE;
CREATE VIEW others WITH (security_barrier) AS
SELECT name FROM members m JOIN reviews r ON r.member = m.id WHERE length(name) <> 10;
GRANT SELECT ON others TO regress_dctsel_visitor;
SET ROLE regress_dctsel_visitor;
SELECT planned('others', $$name = 'member 807'$$) < 40;
ROLLBACK;

-- Planning reads few pages of a large table, even if one of its rows has a thousand versions.
CREATE TABLE forums (id int PRIMARY KEY, rank int, visits int, rules char(1000) DEFAULT '') WITH (fillfactor = 10, autovacuum_enabled = off);
INSERT INTO forums SELECT i, i % 10, 0 FROM generate_series(1, 1100) i;
CREATE TABLE topics AS SELECT 1 + floor(u(i, 1) ^ 3 * 1100)::int AS forum FROM generate_series(1, 20000) i;
ANALYZE forums, topics;
SELECT dctsel.analyze('forums', '{id,rank}'), dctsel.analyze('topics', '{forum}');
BEGIN;
DO $$ BEGIN FOR i IN 1 .. 1000 LOOP UPDATE forums SET visits = i WHERE id = 1; END LOOP; END $$;
SELECT pg_stat_get_xact_tuples_fetched('forums_pkey'::regclass) AS before \gset
SELECT planned('forums JOIN topics ON forum = id', 'rank = 3') > 0;
SELECT pg_stat_get_xact_tuples_fetched('forums_pkey'::regclass) - :before BETWEEN 100 AND 200;
ROLLBACK;

-- Nearly every row has its own pair of a reader and a book, but the two tables share few pairs.
CREATE TABLE loans AS SELECT floor(u(i, 1) * 3000)::int AS reader, floor(u(i, 2) * 1000)::int AS book FROM generate_series(1, 20000) i;
CREATE TABLE wishes AS SELECT floor(u(i, 3) * 3000)::int AS reader, floor(u(i, 4) * 1000)::int AS book FROM generate_series(1, 15000) i;
ANALYZE loans, wishes;
SELECT dctsel.analyze('loans', '{reader,book}'), dctsel.analyze('wishes', '{reader,book}');
SELECT within_twice('loans JOIN wishes USING (reader, book)', 'true');

-- Weeks close a cycle.  Of the calendar's 2,000 weeks, shifts and sales are in only 50.
-- A join of six tables looks no further than each table's neighbours, so it needs a filter to see that.
CREATE TABLE days AS SELECT i AS id, i / 7 AS week FROM generate_series(0, 13999) i;
CREATE TABLE shifts AS SELECT 7000 + i % 350 AS day, i / 350 AS shop FROM generate_series(0, 3499) i;
CREATE TABLE sales AS SELECT 7000 + floor(u(i, 1) * 350)::int AS day, i % 10 AS shop, i % 3 AS till FROM generate_series(1, 2000) i;
CREATE TABLE tills AS SELECT generate_series(0, 2) AS id;
ANALYZE days, shifts, sales, tills;
SELECT dctsel.analyze('days', '{id,week}'), dctsel.analyze('shifts', '{day,shop}'), dctsel.analyze('sales', '{day,shop}');
SELECT within_twice('sales s, shifts h, days a, days b' || more, string_agg(conditions[1 + (first + i) % 4], ' AND ' ORDER BY i) || joined)
FROM CAST('{s.shop = h.shop, s.day = a.id, a.week = b.week, b.id = h.day}' AS text[]) conditions,
     (VALUES ('', ''), (', tills t, tills v', ' AND t.id = till AND v.id = till AND a.week BETWEEN 1010 AND 1020')) wider (more, joined),
     generate_series(0, 3) first, generate_series(0, 3) i
GROUP BY more, joined, first;

-- Each desk is on one floor.  Lists of desks and floors pair up, or have nothing to do with each other.
CREATE TABLE calls AS SELECT md5('d' || i % 1500) AS desk, md5('f' || i % 1500 / 3) AS floor FROM generate_series(1, 30000) i;
ANALYZE calls;
SELECT dctsel.analyze('calls', '{desk,floor}');
CREATE FUNCTION among(name text, first int, step int, n int) RETURNS text
RETURN format('%s = ANY (%L)', name, ARRAY(SELECT md5(left(name, 1) || first + step * i) FROM generate_series(0, n - 1) i));
SELECT n, within_twice('calls', among('desk', 0, 3, n) || ' AND ' || among('floor', 0, 1, n)) AS paired,
       planned('calls', among('desk', 0, 3, n) || ' AND ' || among('floor', 250, 1, n))
           <= 30 + 1.5 * stock('calls', among('desk', 0, 3, n) || ' AND ' || among('floor', 250, 1, n)) AS unrelated
FROM unnest('{2,10,20}'::int[]) n;
SELECT n, planned('calls', among('desk', 0, 3, n) || ' AND ' || among('floor', 250, 1, n))
              <= 30 + 1.5 * stock('calls', among('desk', 0, 3, n) || ' AND ' || among('floor', 250, 1, n)) AS unrelated
FROM unnest('{60,200}'::int[]) n;

-- Two lists never have more rows than either, even if the spectrum has only a rule for them.
SELECT dctsel.drop('calls');
SELECT dctsel.analyze('calls', '{desk,floor}', budget_kb => 4);
SELECT bool_and(planned('calls', d || ' AND ' || f) <= least(planned('calls', d), planned('calls', f)))
FROM unnest('{1,5,100}'::int[]) desks, unnest('{2,30,300}'::int[]) floors, among('desk', 0, 1, desks) d, among('floor', 0, 1, floors) f;

-- A native object on the same columns, or on one more that depends on nothing, changes no estimate.
CREATE TABLE trips AS
SELECT 's' || n % 61 AS start, 's' || n % 53 AS finish, n * 37 % 1009 AS length, i AS minute, i % 7 AS weather
FROM generate_series(1, 30000) i, CAST(floor(u(i, 1) ^ 2 * 900) AS int) n;
ANALYZE trips;
SELECT dctsel.analyze('trips', '{start,finish,length,minute}');
CREATE TABLE alone AS
SELECT p, planned('trips', p)
FROM generate_series(150, 850, 50) n,
     unnest(ARRAY['', ' AND minute < 9000', ' AND weather < 4']) more,
     format($$start = 's%s' AND finish = 's%s' AND length = %s%s$$, n % 61, n % 53, n * 37 % 1009, more) p;
CREATE STATISTICS trips_native (mcv) ON start, finish, length, minute, weather FROM trips;
CREATE STATISTICS trips_rules (dependencies) ON start, length FROM trips;
ANALYZE trips;
SELECT p, planned, planned('trips', p) FROM alone WHERE near(planned('trips', p), planned) <> 'ok';

-- A native list keeps the combinations that it has counted and a small spectrum can only guess at.
CREATE TABLE pairs AS
SELECT md5('a' || CASE WHEN i % 2 = 0 THEN i % 180 ELSE floor(u(i, 1) * 180) END) AS a,
       md5('b' || CASE WHEN i % 2 = 0 THEN i % 180 ELSE floor(u(i, 2) * 180) END) AS b
FROM generate_series(1, 30000) i;
CREATE STATISTICS pairs_native (mcv) ON a, b FROM pairs;
ANALYZE pairs;
SELECT dctsel.analyze('pairs', '{a,b}', budget_kb => 4);
SELECT DISTINCT verdict('pairs', format('a = %L AND b = %L', md5('a' || n), md5('b' || n))) FROM generate_series(0, 178, 20) n;

-- A dependency that holds on only some rows does not outrank the spectrum's guess.
CREATE TABLE tickets AS
SELECT 'q' || n AS queue, 'o' || CASE WHEN n % 3 = 0 THEN n ELSE floor(u(i, 2) * 150) END AS owner
FROM generate_series(1, 30000) i, CAST(floor(u(i, 1) * 150) AS int) n;
CREATE STATISTICS tickets_native (dependencies) ON queue, owner FROM tickets;
ANALYZE tickets;
SELECT dctsel.analyze('tickets', '{queue,owner}', budget_kb => 4);
SELECT DISTINCT verdict('tickets', format($$queue = 'q%s' AND owner = 'o%s'$$, n, n + 1)) FROM generate_series(1, 140, 15) n;

-- Numerics that differ only after 15 digits share their keys, in a join as in a filter.
CREATE TABLE readings AS SELECT 1 + i * 1e-25 AS value FROM generate_series(1, 1000) i;
ANALYZE readings;
SELECT dctsel.analyze('readings', '{value}');
SELECT verdict('readings a JOIN readings b USING (value)', 'true');

SET client_min_messages = warning;
DROP SCHEMA evidence CASCADE;
