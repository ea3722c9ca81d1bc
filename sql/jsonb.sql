-- jsonb, through the text of its paths.  A transaction's own rows are counted exactly, so in the
-- first part any difference from count(*) is a clause that was misread.
CREATE VIEW documents AS
SELECT k, jsonb_strip_nulls(jsonb_build_object(
           'id', k, 'kind', 'k"' || kind, 'note', CASE WHEN k % 3 = 0 THEN 'n' || k % 2 END, 'open', u(k, 2) * 8 < kind, 'code', (kind % 2)::text,
           'price', ('{1, 1.0, 1.50, 1.5, 20}'::numeric[])[1 + floor(u(k, 3) * 5)], 'count', kind + floor(u(k, 4) * 2),
           'from', jsonb_build_object('city', 'c' || kind / 2, 'at', jsonb_build_object('floor', k % 4)))) AS doc
FROM generate_series(1, 20000) k, LATERAL (SELECT floor(u(k, 1) ^ 2 * 8)::int) s (kind);
CREATE TABLE t (doc jsonb, other jsonb) WITH (autovacuum_enabled = off);
SELECT dctsel.analyze('t', ARRAY[$$(doc ->> 'kind')$$, $$(doc ->> 'note')$$, $$(doc ->> 'open')$$, $$(doc ->> 'code')$$, $$(doc ->> 'price')$$,
                                 $$((doc ->> 'count')::int)$$, $$(doc -> 'from' ->> 'city')$$, $$(doc #>> '{from,at,floor}')$$]);

BEGIN;
INSERT INTO t SELECT doc, doc FROM documents WHERE k <= 800;
SELECT * FROM wrong('t', exactly => true, predicates => (
    SELECT string_agg(format('doc @> %L', doc - 'id' - array(SELECT key FROM jsonb_object_keys(doc) key
                                                             WHERE key <> 'kind' AND u(k, ascii(key) + length(key)) < 0.6)), E'\n')
    FROM documents WHERE k <= 60));
SELECT * FROM wrong('t', exactly => true, predicates => $$
    doc @> '{"price": 1.500}'
    doc @> '{"count": 2.0}' OR doc @> '{"count": 3.5}'
    '{"from": {"at": {"floor": 2}}}' <@ doc
    doc -> 'from' @> '{"city": "c1"}'
    NOT doc @> '{"kind": "k\"0", "open": false}'
    doc @> '{"kind": "none"}'
    doc @> ANY (ARRAY['{"note": "n0"}', '{"open": true}']::jsonb[])
    doc -> 'kind' = '"k\"1"' AND doc -> 'open' = 'false'
    doc -> 'kind' <> '"k\"1"'
    doc #> '{from,city}' IN ('"c0"', '"c3"')
    doc['from']['at']['floor'] = '3'
    doc #>> '{from,city}' = 'c2' AND jsonb_extract_path_text(doc, 'note') IS NULL
    doc @> jsonb_build_object('note', 'n1')
    (doc -> 'count')::int > 4 AND (doc #>> '{count}')::int < 7
$$);
ROLLBACK;

-- From a built spectrum.
INSERT INTO t SELECT doc, doc FROM documents;
ANALYZE t;
SELECT * FROM wrong('t', $$
    doc @> '{"kind": "k\"7", "from": {"city": "c3"}}'
    doc @> '{"kind": "k\"0"}' AND doc @> '{"count": 1, "code": "0"}'
    doc ->> 'kind' = 'k"6' AND doc -> 'open' = 'true' AND doc @> '{"price": 1}'
    NOT doc @> '{"note": "n1"}'
$$);

-- What is left to PostgreSQL.
SELECT p AS predicate, reasons
FROM unnest(ARRAY[$$doc @> '{"id": 6}'$$, $$other @> '{"note": "n0"}'$$, $$doc @> '["n0"]'$$, $$NOT doc @> '{"note": "n0", "id": 6}'$$,
                  $$doc @> '{"note": null}' OR doc @> '{"open": true}'$$, $$doc @> '{"from": {}}'$$, $$doc @> '{"code": 1}'$$,
                  $$doc @> '{"open": "true"}'$$, $$doc -> 'note' <> '"n0"'$$, $$doc -> 'price' > '1'$$, $$doc <@ '{"note": "n0"}'$$]) p,
     dctsel.explain('SELECT FROM t WHERE ' || p);

-- Arrays, nulls, and keys that are not covered.  ANALYZE reads all of this table, so its sample is fixed.
CREATE TABLE posts AS
SELECT shelf, jsonb_build_object('topic', 't' || shelf, 'side', k % 2, 'hall', shelf / 4, 'id', k,
                                 'editor', CASE WHEN shelf < 6 THEN 'e' END,
                                 'tags', (ARRAY['["a"]', '["a", "b"]', '"b"', '[]']::jsonb[])[1 + shelf % 4])
              - CASE WHEN shelf = 0 THEN 'editor' ELSE '' END AS doc
FROM generate_series(1, 8000) k, LATERAL (SELECT floor(u(k, 1) * 8)::int) s (shelf);
ALTER TABLE posts ALTER doc SET STATISTICS 1000;
SELECT dctsel.analyze('posts', ARRAY['shelf', $$(doc ->> 'topic')$$, $$(doc ->> 'editor')$$, $$(doc ->> 'tags')$$]);
ANALYZE posts;
SELECT * FROM wrong('posts', $$
    shelf < 3 AND doc @> '{"tags": ["b"]}'
    shelf < 3 AND doc -> 'tags' @> '"b"'
    shelf > 3 AND doc -> 'tags' = '["a"]'
    shelf > 4 AND doc @> '{"tags": []}'
    doc @> '{"tags": ["a"], "topic": "t2"}'
    doc @> '{"editor": null}'
    shelf = 7 AND doc @> '{"editor": null, "topic": "t7"}'
    shelf = 3 AND doc @> '{"topic": "t3", "side": 1}'
    shelf = 2 AND doc @> '{"topic": "t3", "side": 1}'
    shelf = 5 AND doc @> '{"topic": "t5", "hall": 1}'
    doc @> '{"topic": "t5", "hall": 0}'
    doc @> '{"topic": "t5", "id": 77}'
$$);

DROP VIEW documents;
DROP TABLE t, posts;
