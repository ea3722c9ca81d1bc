-- The sizes of joins.  Old users have most posts, and the commonest tags are on old posts.
CREATE SCHEMA joins;
SET search_path = joins, public;
SET max_parallel_workers_per_gather = 0;
\pset format unaligned
\pset tuples_only on

CREATE FUNCTION rows_of(tables text) RETURNS float8
RETURN (plan_of('SELECT 1 FROM ' || tables) -> 'Plan Rows')::float8;
CREATE FUNCTION unjoined_rows(tables text) RETURNS float8 SET dctsel.joins = off RETURN rows_of(tables);
CREATE FUNCTION rows_in(tables text) RETURNS float8 RETURN counted(format('(SELECT FROM %s) q', tables), 'true');

CREATE FUNCTION close_to(estimate float8, truth float8) RETURNS text
RETURN CASE WHEN estimate BETWEEN truth / 1.5 AND truth * 1.5 THEN 'ok' ELSE near(estimate, truth) END;

-- For each line: whether the estimate is near the truth, and whether it would be with dctsel.joins off.
CREATE FUNCTION judge(lines text) RETURNS SETOF text LANGUAGE sql AS $$
SELECT format('%s, %s: %s', close_to(rows_of(t), truth), CASE close_to(unjoined_rows(t), truth) WHEN 'ok' THEN 'as before' ELSE 'mended' END, t)
FROM string_to_table(lines, E'\n') line, trim(line) t, LATERAL (SELECT rows_in(t) WHERE t <> '' OFFSET 0) s (truth)
$$;
CREATE FUNCTION reported(tables text) RETURNS SETOF text LANGUAGE sql AS $$
SELECT DISTINCT regexp_replace(j, '\d+', 'N', 'g') COLLATE "C" FROM dctsel.explain('SELECT FROM ' || tables), unnest(joins) j ORDER BY 1
$$;
CREATE FUNCTION left_alone(tables text) RETURNS SETOF text LANGUAGE sql AS $$
SELECT format('%s: %s', rows_of(tables) = unjoined_rows(tables), r) FROM reported(tables) r
$$;

CREATE TABLE users WITH (autovacuum_enabled = off) AS
SELECT i AS id, i / 200 AS era, i = 1 AS is_robot, 'user ' || i AS name FROM generate_series(1, 2000) i;
ALTER TABLE users ADD PRIMARY KEY (id);
CREATE TABLE posts WITH (autovacuum_enabled = off) AS
SELECT i AS id, author, 'user ' || author AS author_name, CASE WHEN i % 4 > 0 THEN i % 500 + 1 END AS editor, i / 2000 AS month
FROM generate_series(1, 20000) i, LATERAL (SELECT CASE WHEN i % 5 = 0 THEN 1 ELSE 1 + floor(u(i, 1) ^ 3 * 1200)::int END) a (author);
ALTER TABLE posts ADD PRIMARY KEY (id), ADD FOREIGN KEY (author) REFERENCES users;
CREATE INDEX ON posts (author);
CREATE TABLE tags WITH (autovacuum_enabled = off) AS
SELECT post::bigint, CASE WHEN post < 4000 THEN 'old' ELSE 'new' END AS tag
FROM generate_series(1, 15000) i, LATERAL (SELECT 1 + floor(u(i, 2) ^ 2 * 20000)) p (post);
CREATE TABLE prizes WITH (autovacuum_enabled = off) AS SELECT 1 + i % 100 AS winner, i % 7 AS grade FROM generate_series(1, 300) i;
ANALYZE users, posts, tags, prizes;
SELECT dctsel.analyze('users', '{id,era,is_robot,name}'), dctsel.analyze('posts', '{id,author,author_name,editor,month}'),
       dctsel.analyze('tags', '{post,tag}'), dctsel.analyze('prizes', '{winner,grade}');

-- Inner joins: with a foreign key and without, on text, with NULLs, many to many, in chains and stars.
SELECT judge($$
    users u JOIN posts p ON author = u.id
    users u JOIN posts p ON author = u.id WHERE is_robot
    users u JOIN posts p ON author = u.id WHERE era = 0
    users u JOIN posts p ON author = u.id WHERE era = 4
    users u JOIN posts p ON author = u.id WHERE u.id < 20
    users u JOIN posts p ON author = u.id WHERE u.id IN (1, 2, 900)
    users u JOIN posts p ON author = u.id WHERE u.id BETWEEN 300 AND 400 AND author BETWEEN 300 AND 400
    users u JOIN posts p ON author_name = name WHERE name IN ('user 1', 'user 2')
    users u JOIN posts p ON editor = u.id WHERE era < 2
    posts p JOIN tags ON post = p.id WHERE tag = 'old' AND month < 2
    posts p JOIN prizes ON author = winner WHERE month = 3
    posts a JOIN posts b USING (author) WHERE a.month = 1 AND b.month = 2
    users u JOIN posts p ON author = u.id JOIN tags ON post = p.id WHERE era = 0 AND month = 0
    users u JOIN posts p ON author = u.id JOIN prizes ON winner = u.id WHERE era = 0
    posts p JOIN users a ON a.id = author JOIN users e ON e.id = editor JOIN tags ON post = p.id WHERE a.era = 0 AND e.era = 0
    users u JOIN posts p ON author = u.id JOIN tags ON post = p.id WHERE u.id = 1 AND month = 0
    users u JOIN posts p ON author = u.id WHERE u.id = 2
$$);

-- A filter that dctsel leaves counts as PostgreSQL thinks, and so does a join condition.
SELECT near(rows_of('users u JOIN posts p ON author = u.id WHERE era = 0 AND p.id % 7 = 1'),
            0.005 * rows_of('users u JOIN posts p ON author = u.id WHERE era = 0')),
       near(rows_of('users u JOIN posts p ON author = u.id WHERE era = 0 AND p.id % 7 > u.id % 7'),
            rows_of('users u JOIN posts p ON author = u.id WHERE era = 0') / 3);

-- If one table has no row for a fixed key, more rows in the other do not raise the join's.
SELECT planned('posts', $$author = 21 AND author_name = 'user 21'$$) > 10,
       rows_of($$users u JOIN posts p ON author = u.id WHERE u.id = 21 AND author_name = 'user 21' AND era = 5$$);

-- Outer, semi and anti joins.
SELECT judge($$
    users u LEFT JOIN posts p ON author = u.id WHERE era = 0
    users u LEFT JOIN posts p ON author = u.id WHERE era > 6
    users u LEFT JOIN (posts p JOIN tags ON post = p.id AND month = 0) ON author = u.id WHERE era = 0
    (SELECT * FROM users WHERE era > 2) u FULL JOIN prizes ON winner = u.id
    posts p WHERE author IN (SELECT id FROM users WHERE era = 0)
    posts p WHERE EXISTS (SELECT FROM prizes WHERE winner = author)
    users u WHERE era < 2 AND EXISTS (SELECT FROM posts WHERE author = u.id)
    users u WHERE era < 2 AND EXISTS (SELECT FROM posts WHERE author = u.id AND month = 1)
    users u WHERE era > 6 AND NOT EXISTS (SELECT FROM posts WHERE author = u.id)
    posts p WHERE NOT EXISTS (SELECT FROM users u WHERE u.id = author AND era = 0)
    posts p WHERE NOT EXISTS (SELECT FROM users u WHERE u.id = author)
    users u JOIN posts p ON author = u.id WHERE era < 3 AND EXISTS (SELECT FROM tags WHERE post = p.id)
$$);

-- A set of tables has one size, whatever the order and however it is searched for.
CREATE FUNCTION sizes_in_any_order() RETURNS bigint SET join_collapse_limit = 1 LANGUAGE sql AS $$
SELECT count(DISTINCT rows_of(t || ' WHERE era = 0 AND month = 1 AND grade = 2')) FROM unnest(ARRAY[
    'users u JOIN posts p ON author = u.id JOIN tags ON post = p.id JOIN prizes ON winner = u.id',
    'tags JOIN posts p ON post = p.id JOIN prizes ON winner = author JOIN users u ON u.id = winner',
    '(prizes JOIN users u ON winner = u.id) JOIN (tags JOIN posts p ON post = p.id) ON author = u.id']) t
$$;
SELECT sizes_in_any_order();
\set star 'users u, posts p, tags, prizes WHERE author = u.id AND post = p.id AND winner = u.id AND era = 0'
SELECT rows_of(:'star') AS searched \gset
SET geqo_threshold = 2;
SELECT rows_of(:'star') = :searched;
RESET geqo_threshold;

-- The inner side of a nested loop agrees with the join, and so do the workers of a parallel plan.
SET enable_hashjoin = off;
SET enable_mergejoin = off;
SET enable_material = off;
SET random_page_cost = 0.1;
SELECT p ->> 'Node Type', p -> 'Plans' -> 1 ? 'Index Cond' OR p -> 'Plans' -> 1 ? 'Recheck Cond',
       near((p -> 'Plans' -> 0 -> 'Plan Rows')::float8 * (p -> 'Plans' -> 1 -> 'Plan Rows')::float8, (p -> 'Plan Rows')::float8)
FROM unnest('{JOIN,LEFT JOIN}'::text[]) j, plan_of(format('SELECT * FROM users u %s posts p ON author = u.id WHERE u.id < 10', j)) p;
-- A cached look-up shows its rows too.  The loop is charged for no more than other joins would be.
\set looped 'SELECT FROM prizes z LEFT JOIN posts p ON author = winner'
SET dctsel.joins = off;
SELECT plan_of(:'looped') AS unjoined \gset
RESET dctsel.joins;
SELECT p -> 'Plans' -> 1 ->> 'Node Type', (p -> 'Total Cost') = (stock -> 'Total Cost'),
       (p -> 'Plans' -> 1 -> 'Plan Rows')::float8 > 3 * (stock -> 'Plans' -> 1 -> 'Plan Rows')::float8,
       near((p -> 'Plans' -> 0 -> 'Plan Rows')::float8 * (p -> 'Plans' -> 1 -> 'Plan Rows')::float8, (p -> 'Plan Rows')::float8)
FROM plan_of(:'looped') p, CAST(:'unjoined' AS jsonb) stock;
RESET enable_hashjoin;
RESET enable_mergejoin;
RESET enable_material;
RESET random_page_cost;
BEGIN;
SET LOCAL max_parallel_workers_per_gather = 2;
SET LOCAL parallel_setup_cost = 0;
SET LOCAL parallel_tuple_cost = 0;
SET LOCAL min_parallel_table_scan_size = 0;
SELECT p ->> 'Node Type', near(2.4 * (p -> 'Plans' -> 0 -> 'Plan Rows')::float8, rows_in('users u JOIN posts p ON author = u.id WHERE era = 0'))
FROM plan_of('SELECT * FROM users u JOIN posts p ON author = u.id WHERE era = 0') p;
COMMIT;

-- Keys of every type, with the values at their ends, in a table that is read whole and one that is sampled.
CREATE TYPE mood AS ENUM ('low', 'even', 'high');
CREATE TABLE odd WITH (autovacuum_enabled = off) AS
SELECT i % 2 AS half, NULL::int AS nothing, 7 AS constant, n % 2 = 0 AS flag, (enum_range(NULL::mood))[1 + n % 4] AS mood,
       CASE n WHEN 0 THEN 9223372036854775807 WHEN 1 THEN -9223372036854775807 - 1 ELSE n * 9007199254740993 END AS big,
       CASE n WHEN 0 THEN 'NaN' WHEN 1 THEN '-Infinity' WHEN 2 THEN 1.7e308 WHEN 3 THEN -1.7e308 ELSE n / 7.0::float8 END AS real,
       CASE n WHEN 0 THEN 'infinity' WHEN 1 THEN NULL ELSE date '2020-01-01' + n END AS day, n / 100.0 AS decimal,
       md5(n::text)::uuid AS uuid, inet '10.0.0.0' + n AS address, ('v' || n)::varchar AS word
FROM generate_series(1, 2000) i, LATERAL (SELECT floor(u(i, 6) ^ 3 * 900)::int + 20 * (i % 2)) s (n);
CREATE TABLE sampled WITH (autovacuum_enabled = off) AS TABLE odd;
ANALYZE odd, sampled;
\set names '{nothing,constant,flag,mood,big,real,day,decimal,uuid,address,word}'
SELECT dctsel.analyze('odd', :'names'::text[] || '{half}'), dctsel.analyze('sampled', :'names'::text[] || '{half}', sample_rows => 1000);
SELECT t, close_to(rows_of(t), rows_in(t))
FROM unnest(:'names'::text[]) name, unnest(ARRAY[
    format('odd a JOIN sampled b USING (%I) WHERE a.half = 0 AND a.big < 1e17', name),
    format('odd a WHERE half = 1 AND EXISTS (SELECT FROM odd b WHERE a.%I = b.%1$I AND b.half < 1)', name)]) t
WHERE close_to(rows_of(t), rows_in(t)) <> 'ok';

-- A sample finds too few of a child's keys, which must not make two children seem to share them.
-- Nor may a key that is mostly NULL seem to be always NULL where the sample has few rows.
CREATE TABLE members WITH (autovacuum_enabled = off) AS SELECT i AS id FROM generate_series(1, 20000) i;
CREATE TABLE likes WITH (autovacuum_enabled = off) AS
SELECT CASE WHEN i % 2 = 0 THEN 1 + floor(u(i, 7) * 300)::int * 61 ELSE 1 + floor(u(i, 7) * 20000)::int END AS member,
       i / 1000 AS week, CASE WHEN i % 50 = 0 THEN 1 + i % 19997 END AS referrer
FROM generate_series(1, 40000) i;
CREATE TABLE logins WITH (autovacuum_enabled = off) AS
SELECT CASE WHEN i % 2 = 0 THEN 1 + floor(u(i, 8) * 500)::int * 37 ELSE 1 + floor(u(i, 8) * 20000)::int END AS member
FROM generate_series(1, 40000) i;
ALTER TABLE members ADD PRIMARY KEY (id);
SET default_statistics_target = 200;
ANALYZE members, likes, logins;
RESET default_statistics_target;
SELECT dctsel.analyze('members', '{id}'), dctsel.analyze('likes', '{member,week,referrer}', sample_rows => 1000),
       dctsel.analyze('logins', '{member}', sample_rows => 1000);
SELECT rows_of(t) / rows_in(t) BETWEEN 0.33 AND 3 FROM CAST('likes JOIN logins USING (member) JOIN members ON id = member' AS text) t;
SELECT min(rows_of('likes JOIN members ON id = referrer WHERE week = ' || week)) >= 5 FROM generate_series(0, 39) week;

-- Keys of several columns, of which one may be fixed, or shared by more tables than the others.
CREATE TABLE orders WITH (autovacuum_enabled = off) AS SELECT i % 20 AS shop, i AS number, i / 1000 AS week FROM generate_series(0, 3999) i;
CREATE TABLE lines WITH (autovacuum_enabled = off) AS
SELECT i % 4000 % 20 AS shop, i % 4000 AS number, i % 4000 % 20 + 20 * (i % 7) AS item FROM generate_series(1, 12000) i;
CREATE TABLE items WITH (autovacuum_enabled = off) AS SELECT i % 20 AS shop, i AS item FROM generate_series(0, 139) i;
ANALYZE orders, lines, items;
SELECT dctsel.analyze('orders', '{shop,number,week}'), dctsel.analyze('lines', '{shop,number,item}'), dctsel.analyze('items', '{shop,item}');
SELECT judge($$
    orders JOIN lines USING (shop, number)
    orders JOIN lines USING (shop, number) WHERE week = 1
    orders JOIN lines USING (shop, number) WHERE shop = 3
    orders LEFT JOIN lines USING (shop, number)
    orders JOIN lines USING (shop, number) JOIN items USING (shop, item)
    orders a JOIN orders b USING (shop, number)
    lines WHERE (shop, number) IN (SELECT shop, number FROM orders WHERE week = 1)
$$);

-- Partitioned tables, also when they are joined partition by partition.
CREATE TABLE parted_users (LIKE users) PARTITION BY HASH (id);
CREATE TABLE parted_posts (LIKE posts) PARTITION BY HASH (author);
CREATE TABLE monthly_posts (LIKE posts) PARTITION BY RANGE (month);
SELECT format('CREATE TABLE %s_%s PARTITION OF %1$s FOR VALUES WITH (MODULUS 2, REMAINDER %2$s)', t, r)
FROM unnest('{parted_users,parted_posts}'::text[]) t, generate_series(0, 1) r \gexec
CREATE TABLE early_posts PARTITION OF monthly_posts FOR VALUES FROM (0) TO (5);
CREATE TABLE late_posts (month int, editor int, author_name text, author int, id int NOT NULL);
ALTER TABLE monthly_posts ATTACH PARTITION late_posts FOR VALUES FROM (5) TO (20);
CREATE TABLE future_posts PARTITION OF monthly_posts DEFAULT;
CREATE INDEX ON monthly_posts (author);
INSERT INTO parted_users TABLE users;
INSERT INTO parted_posts TABLE posts;
INSERT INTO monthly_posts TABLE posts;
ANALYZE parted_users, parted_posts, monthly_posts;
SELECT dctsel.analyze('parted_users', '{id,era}'), dctsel.analyze('parted_posts', '{author,month}'), dctsel.analyze('monthly_posts', '{author,month}');
SELECT judge($$
    users u JOIN monthly_posts p ON author = u.id WHERE era = 0
    users u JOIN monthly_posts p ON author = u.id WHERE is_robot AND month > 6
    users u LEFT JOIN monthly_posts p ON author = u.id WHERE is_robot
    parted_users u JOIN parted_posts p ON author = u.id WHERE era = 0
$$);
SET enable_partitionwise_join = on;
SELECT judge('parted_users u JOIN parted_posts p ON author = u.id WHERE era = 0');
RESET enable_partitionwise_join;

-- Partitions may share keys that are nearly unique in each (buyer), or not share keys that repeat (receipt).
CREATE TABLE sales (week int, buyer int, receipt uuid) PARTITION BY LIST (week);
SELECT format('CREATE TABLE sales_%s PARTITION OF sales FOR VALUES IN (%1$s)', week) FROM generate_series(0, 7) week \gexec
INSERT INTO sales SELECT i / 400, floor(u(i, 9) * 1000), md5((i / 4)::text)::uuid FROM generate_series(0, 3199) i;
ANALYZE sales;
SELECT dctsel.analyze('sales', '{week,buyer,receipt}');
SELECT judge($$
    sales a JOIN sales b USING (buyer)
    sales a JOIN sales b USING (receipt)
$$);

-- Range joins.  Shifts follow each other, stays overlap, and some leases have no end.
CREATE TABLE events WITH (autovacuum_enabled = off) AS SELECT floor(u(i, 1) ^ 2 * 100000)::int AS at, i % 3 AS kind FROM generate_series(1, 1000) i;
CREATE TABLE shifts WITH (autovacuum_enabled = off) AS SELECT 100 * i AS lo, 100 * i + 99 AS hi, i / 100 AS crew FROM generate_series(0, 999) i;
CREATE TABLE stays WITH (autovacuum_enabled = off) AS
SELECT lo, lo + days AS hi, int4range(lo, lo + days) AS during
FROM generate_series(1, 1000) i, LATERAL (SELECT floor(u(i, 2) * 100000)::int, 1 + floor(u(i, 3) * 500)::int) s (lo, days);
CREATE TABLE leases WITH (autovacuum_enabled = off) AS
SELECT lo, CASE WHEN i % 50 > 0 THEN lo + 300 END AS hi FROM generate_series(1, 1000) i, LATERAL (SELECT floor(u(i, 4) * 100000)::int) s (lo);
CREATE TABLE ages WITH (autovacuum_enabled = off) AS SELECT 50 * i AS lo, 50 * i + floor(u(i, 5) * 90000)::int AS hi FROM generate_series(1, 500) i;
ANALYZE events, shifts, stays, leases, ages;
SELECT dctsel.analyze('events', '{at,kind}'), dctsel.analyze('shifts', '{lo,hi,crew}'), dctsel.analyze('stays', '{lo,hi}'), dctsel.analyze('stays', '{during}'),
      
       dctsel.analyze('leases', '{lo,hi}'), dctsel.analyze('ages', '{lo,hi}', pairs => '{lo,hi}');
SELECT judge($$
    events JOIN shifts ON at BETWEEN lo AND hi
    events JOIN shifts ON at BETWEEN lo AND hi WHERE crew = 0
    events JOIN shifts ON hi > at AND lo <= at WHERE at > 50000
    events JOIN stays ON at >= lo AND at < hi
    events JOIN stays ON at <@ during
    events JOIN stays ON int4range(lo, hi, '[]') @> at
    events JOIN leases ON at BETWEEN lo AND hi
    events JOIN leases ON at <@ int4range(lo, hi)
    events JOIN ages ON at BETWEEN lo AND hi
    stays a JOIN stays b ON a.during && b.during
    stays a JOIN shifts b ON a.lo <= b.hi AND b.lo < a.hi
    stays JOIN leases l ON during && int4range(l.lo, l.hi)
    events LEFT JOIN stays ON at <@ during
    events WHERE EXISTS (SELECT FROM shifts WHERE at BETWEEN lo AND hi AND crew < 2)
    events WHERE NOT EXISTS (SELECT FROM shifts WHERE at BETWEEN lo AND hi AND crew < 2)
$$);
CREATE TABLE visits WITH (autovacuum_enabled = off) AS
SELECT timestamp '2020-01-01' + lo * interval '1 min' AS came, timestamp '2020-01-01' + hi * interval '1 min' AS went FROM stays;
ANALYZE visits;
SELECT dctsel.analyze('visits', '{came,went}');
SELECT judge('visits a JOIN visits b ON (a.came, a.went) OVERLAPS (b.came, b.went)');

-- explain() has both estimates of each pair of tables, and of the whole.
SELECT reported('users u JOIN posts p ON author = u.id JOIN tags ON post = p.id');
SELECT reported('users u JOIN posts p ON author = u.id WHERE u.id = 2');
SELECT DISTINCT joins = ARRAY[format('u, p: stock rows %s, dctsel rows %s', stock(t, 'is_robot'), planned(t, 'is_robot'))]
FROM CAST('users u JOIN posts p ON author = u.id' AS text) t, dctsel.explain(format('SELECT * FROM %s WHERE is_robot', t));

-- What the spectra cannot resolve keeps PostgreSQL's estimate, and explain() says why.
CREATE TABLE bare AS TABLE users;
CREATE TABLE classic AS TABLE users;
CREATE TABLE long_numbers AS SELECT 1e20 + i AS n FROM generate_series(1, 1000) i;
ALTER TABLE orders ADD PRIMARY KEY (shop, number);
CREATE TABLE notes AS SELECT shop, number FROM orders;
ALTER TABLE notes ADD FOREIGN KEY (shop, number) REFERENCES orders;
ANALYZE bare, classic, long_numbers, notes;
SELECT dctsel.analyze('classic', '{id,era}', method => 'classic'), dctsel.analyze('long_numbers', '{n}'), dctsel.analyze('notes', '{number}');
SELECT left_alone(t) FROM unnest(ARRAY[
    'bare u JOIN posts p ON author = u.id WHERE era = 0',
    'classic u JOIN posts p ON author = u.id WHERE era = 0',
    'users u JOIN posts p ON author = u.id + 1 WHERE era = 0',
    'long_numbers a JOIN long_numbers b USING (n)',
    'orders JOIN notes USING (shop, number)',
    'events JOIN shifts ON at BETWEEN hi AND lo',
    'events JOIN shifts ON at BETWEEN lo AND hi AND kind % 2 = crew']) t;
SET dctsel.joins = off;
SELECT left_alone('users u JOIN posts p ON author = u.id WHERE era = 0');
RESET dctsel.joins;
SELECT reported('users u JOIN posts p ON author = u.id WHERE era = 0 ORDER BY p.id LIMIT 10');

-- Rows that the blocks have not seen: a few change little, and many leave the join to PostgreSQL.
BEGIN;
INSERT INTO users SELECT i, 20, false, 'new' FROM generate_series(2001, 2100) i;
INSERT INTO posts SELECT i, 2001 + i % 100, 'new', NULL, 20 FROM generate_series(20001, 21000) i;
SELECT judge('users u JOIN posts p ON author = u.id WHERE era = 0');
SELECT left_alone('users u JOIN posts p ON author = u.id WHERE era = 20');
CREATE TABLE newcomers AS SELECT id, era FROM users WHERE era = 20;
ANALYZE newcomers;
SELECT dctsel.analyze('newcomers', '{id,era}');
SELECT judge('newcomers n JOIN users USING (id)');
ROLLBACK;

-- As many rows may leave a filter as enter it, and yet those that pass have other keys than before.
CREATE TABLE tasks WITH (autovacuum_enabled = off) AS SELECT id AS post, id <= 200 AS is_open FROM posts;
ANALYZE tasks;
SELECT dctsel.analyze('tasks', '{post,is_open}');
BEGIN;
UPDATE tasks SET is_open = NOT is_open WHERE post <= 200 OR post BETWEEN 19001 AND 19200;
SELECT left_alone('tasks JOIN posts p ON post = p.id WHERE is_open AND month = 9');
ROLLBACK;

-- As with filters, a condition that is not leakproof needs the right to read all rows.
CREATE ROLE regress_dctsel_joiner;
GRANT USAGE ON SCHEMA joins TO regress_dctsel_joiner;
CREATE TABLE amounts AS SELECT author, author::numeric AS amount, month FROM posts;
CREATE TABLE limits AS SELECT id, id::numeric AS amount, era FROM users;
ANALYZE amounts, limits;
SELECT dctsel.analyze('amounts', '{author,amount,month}'), dctsel.analyze('limits', '{id,amount,era}');
GRANT SELECT ON amounts, limits TO regress_dctsel_joiner;
SET ROLE regress_dctsel_joiner;
SELECT judge('amounts JOIN limits USING (amount) WHERE era = 0');
RESET ROLE;
ALTER TABLE amounts ENABLE ROW LEVEL SECURITY;
CREATE POLICY everyone ON amounts USING (month >= 0);
SET ROLE regress_dctsel_joiner;
SELECT judge('amounts JOIN limits ON id = author WHERE era = 0');
SELECT rows_of(t) = unjoined_rows(t) FROM CAST('amounts JOIN limits USING (amount) WHERE era = 0' AS text) t;
SELECT code FROM refusal($$SELECT reported('amounts JOIN limits ON id = author')$$);
RESET ROLE;

SET client_min_messages = warning;
DROP SCHEMA joins CASCADE;
DROP ROLE regress_dctsel_joiner;
