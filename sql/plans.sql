-- The estimate reaches every kind of path, and all that is above it.
SET default_statistics_target = 340; -- so that ANALYZE reads every row
CALL make('t', 100000);
CALL make('other', 100000);
CREATE UNIQUE INDEX ON other (id);
VACUUM t, other;
SET max_parallel_workers_per_gather = 0;

CREATE FUNCTION nodes(query text) RETURNS text
RETURN (SELECT string_agg(n #>> '{}', ', ') FROM jsonb_path_query(plan_of(query), 'strict $.**."Node Type"') n);
CREATE FUNCTION stock_nodes(query text) RETURNS text SET dctsel.enabled = off RETURN nodes(query);
CREATE FUNCTION rows_at(query text, node text) RETURNS float8
RETURN jsonb_path_query_first(plan_of(query), 'strict $.** ? (@."Node Type" == $n)."Plan Rows"', jsonb_build_object('n', node))::float8;

CREATE TEMP TABLE untouched AS
SELECT q, plan_of(q) AS plan FROM unnest(ARRAY['SELECT * FROM t WHERE a < 100 AND b < 300', 'SELECT * FROM other WHERE a < 100 AND b < 300']) q;
SELECT dctsel.analyze('t', '{a,b,c}');
SELECT q, plan_of(q) = plan AS as_before FROM untouched;
SET dctsel.enabled = off;
SELECT q, plan_of(q) = plan AS as_before FROM untouched;
RESET dctsel.enabled;

-- Better joins, both ways, whatever the order in FROM.
SELECT stock_nodes(q), nodes(q)
FROM unnest(ARRAY['SELECT other.c FROM t JOIN other USING (id) WHERE t.a < 500 AND t.b > 1510',
                  'SELECT other.c FROM other JOIN t USING (id) WHERE t.a BETWEEN 100 AND 140 AND t.b BETWEEN 300 AND 450']) q;
SELECT plan_of('SELECT FROM t, other WHERE t.id = other.id AND t.a < 500 AND t.b > 1490') -> 'Total Cost' =
       plan_of('SELECT FROM other, t WHERE t.id = other.id AND t.a < 500 AND t.b > 1490') -> 'Total Cost' AS same_cost;

\set filter 'a < 100 AND b < 330'
SELECT node, near(rows_at(format(q, :'filter'), node), 10000)
FROM (VALUES ('SELECT id FROM t WHERE %s GROUP BY id', 'Aggregate'),
             ('SELECT FROM (SELECT id FROM t WHERE %s) s JOIN other USING (id)', 'Hash Join'),
             ('SELECT * FROM (SELECT * FROM t OFFSET 0) o, (SELECT 1 FROM t WHERE %s OFFSET 0) s', 'Materialize'),
             ('SELECT * FROM (SELECT a, b FROM t UNION ALL SELECT a, b FROM t WHERE c < 0) s WHERE %s ORDER BY 1', 'Sort'),
             ('UPDATE t SET c = 0 WHERE %s', 'Seq Scan'),
             ('DELETE FROM t WHERE %s', 'Seq Scan')) v (q, node);

BEGIN;
SET LOCAL max_parallel_workers_per_gather = 2;
SET LOCAL min_parallel_table_scan_size = 0;
SET LOCAL parallel_setup_cost = 0;
SET LOCAL parallel_tuple_cost = 0;
SELECT near(rows_at('SELECT * FROM t WHERE ' || :'filter', 'Gather'), 10000) AS gather,
       near(rows_at('SELECT * FROM t WHERE ' || :'filter', 'Seq Scan'), 10000 / 2.4) AS each_worker;
ROLLBACK;

-- An index is costed with its own clauses: one column, two, or a predicate.
SET enable_seqscan = off;
SET enable_indexscan = off;
CREATE FUNCTION by_index(definition text, filter text, truth text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    verdicts text;
BEGIN
    EXECUTE 'CREATE INDEX temporary ON t ' || definition;
    verdicts := near(rows_at('SELECT * FROM t WHERE ' || filter, 'Bitmap Index Scan'), counted('t', truth)) || ', ' || verdict('t', filter);
    DROP INDEX temporary;
    RETURN verdicts;
END $$;
SELECT definition, by_index(definition, filter, truth)
FROM (VALUES ('(b)', 'a < 100 AND b < 900', 'b < 900'),
             ('(b)', 'a > 250 AND 900 > b AND b > 600', 'b < 900 AND b > 600'),
             ('(a, b)', 'a < 100 AND b < 330 AND c < 10', 'a < 100 AND b < 330'),
             ('(b) WHERE a < 100', 'a < 100 AND b < 200', 'a < 100 AND b < 200'),
             ('(id) WHERE a < 100 AND b < 330', 'a < 100 AND b < 330', 'a < 100 AND b < 330')) v (definition, filter, truth);

-- A BitmapAnd of two dependent columns gains nothing.
CREATE INDEX ON t (a);
CREATE INDEX ON t (b);
SELECT stock_nodes(q), nodes(q) FROM format('SELECT * FROM t WHERE a BETWEEN 100 AND 109 AND b BETWEEN 300 AND 360') q;
RESET enable_seqscan;
RESET enable_indexscan;
DROP INDEX t_a_idx, t_b_idx;

-- A parameterized path.
CREATE INDEX ON t (c);
SET enable_hashjoin = off;
SET enable_mergejoin = off;
SELECT near(rows_at('SELECT * FROM other, LATERAL (SELECT * FROM t WHERE t.c = other.c AND ' || :'filter' || ' OFFSET 0) s WHERE other.id < 3',
                    'Bitmap Heap Scan'), 100) AS lateral,
       near(rows_at('SELECT * FROM other JOIN t USING (c) WHERE other.id < 3 AND t.a < 100 AND t.b < 330', 'Bitmap Heap Scan'), 100) AS joined;
RESET enable_hashjoin;
RESET enable_mergejoin;

-- Beside the server's own extended statistics.
CREATE STATISTICS rival ON a, b, c FROM t;
CREATE STATISTICS apart ON a, id FROM t;
ANALYZE t;
SELECT verdict('t', p) FROM unnest(ARRAY[:'filter', 'a = 5 AND b = 20', 'a IN (5, 6) AND b < 100 AND id < 50000']) p;
DROP STATISTICS rival, apart;
CREATE TABLE triple AS SELECT i % 50 AS a, i % 50 AS b, i % 50 AS z FROM generate_series(1, 20000) i;
CREATE STATISTICS wider ON a, b, z FROM triple;
ANALYZE triple;
SELECT dctsel.analyze('triple', '{a,b}');
SELECT verdict('triple', 'a = 1 AND b = 1 AND z = 1') AS wider_one_is_used;

-- A join on a foreign key, part of which is constant.
CREATE TABLE parents (a int, c int, PRIMARY KEY (a, c));
INSERT INTO parents SELECT a, c FROM generate_series(0, 999) a, generate_series(0, 99) c;
ANALYZE parents;
ALTER TABLE t ADD FOREIGN KEY (a, c) REFERENCES parents;
SELECT near((plan_of('SELECT FROM t JOIN parents p USING (a, c) WHERE t.a = 5 AND t.b < 50') -> 'Plan Rows')::float8, 100);

-- Several statistics form a chain, and count no clause twice.
CREATE TABLE chain AS SELECT a, b, b * 2 + c / 10 AS c, c AS d, c + id % 3 AS e FROM other;
SELECT dctsel.analyze('chain', columns) FROM (VALUES ('{a,b}'::text[]), ('{d,e}'), ('{b,c}')) v (columns);
SELECT * FROM wrong('chain', $$
    a < 100 AND b < 330 AND c < 700
    b < 330
    a < 100 AND b < 330 AND d < 20 AND e < 22
$$);

-- A statistic that does not follow writes leaves what it has never seen.
SELECT dctsel.analyze('other', '{id,a}', incremental => false);
INSERT INTO other SELECT * FROM made(100001, 110000);
SELECT claimed, unclaimed, reasons FROM dctsel.explain('SELECT FROM other WHERE id > 105000 AND a < 100');
SELECT near(planned('other', 'true'), 110000) AS size_follows_pages;

DROP TABLE t, other, triple, parents, chain;
