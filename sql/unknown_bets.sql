-- Unless all of a bet is known, a query walks if and only if it would without dctsel.
SET max_parallel_workers_per_gather = 0;

-- A depot fixes its zone and has 5 routes.  The last tenth of the parcels are due.
CREATE TABLE depots AS SELECT i AS id, i < 3 AS is_large FROM generate_series(0, 39) i;
CREATE TABLE parcels AS
SELECT i AS id, timestamp '2025-01-01' + i * interval '1 min' AS sent, i > 27000 AS due, route % 40 AS depot, route % 40 AS zone, route,
       md5(i::text) AS label, point(i % 173, i % 191) AS place
FROM generate_series(1, 30000) i, CAST(floor(u(i, 1) * 200) AS int) route;
ALTER TABLE depots ADD PRIMARY KEY (id);
ALTER TABLE parcels ADD PRIMARY KEY (id), ADD FOREIGN KEY (depot) REFERENCES depots;
CREATE INDEX ON parcels (sent);
CREATE INDEX ON parcels (due);
CREATE INDEX ON parcels (depot, zone);
CREATE INDEX ON parcels (route);
CREATE INDEX ON parcels USING gist (place);
VACUUM ANALYZE depots, parcels;
SELECT dctsel.analyze('parcels', '{sent,due,depot,zone,route}'), dctsel.analyze('depots', '{id,is_large}');

CREATE FUNCTION plan_by_stock(query text) RETURNS jsonb SET dctsel.enabled = off RETURN plan_of(query);
CREATE FUNCTION walks(plan jsonb) RETURNS bool RETURN NOT jsonb_path_exists(plan, 'strict $.** ? (@."Node Type" == "Sort")');
CREATE FUNCTION bets_of(queries text) RETURNS TABLE (query text, stock_walks bool, walks bool, estimates text) LANGUAGE sql AS $$
SELECT trim(q), walks(stock), walks(own), CASE WHEN own = stock THEN 'stock' ELSE 'dctsel' END
FROM string_to_table(queries, E'\n') q, plan_of(q) own, plan_by_stock(q) stock WHERE trim(q) <> ''
$$;

-- Known: a walk is given up or taken.  Tables that are only looked up change nothing.
SELECT * FROM bets_of($$SELECT * FROM parcels WHERE due ORDER BY sent LIMIT 20
    SELECT * FROM parcels WHERE due AND id > 5000 ORDER BY id LIMIT 20
    SELECT * FROM parcels WHERE depot = 7 AND zone = 7 ORDER BY sent LIMIT 5
    SELECT * FROM parcels p JOIN depots d ON d.id = depot WHERE due ORDER BY sent LIMIT 20
    SELECT * FROM parcels p LEFT JOIN depots d ON d.id = zone WHERE due ORDER BY sent LIMIT 20
    SELECT * FROM parcels WHERE depot < 20 AND zone >= 20 ORDER BY place <-> point '(1, 1)' LIMIT 20$$);

-- Where the walk starts is not known.
SELECT * FROM bets_of($$SELECT * FROM parcels WHERE due AND (sent, id) > ('2025-01-20', 27360) ORDER BY sent, id LIMIT 20
    SELECT * FROM parcels WHERE due AND sent > (SELECT timestamp '2025-01-20') ORDER BY sent LIMIT 20
    SELECT * FROM parcels WHERE due AND id > (SELECT 28000) ORDER BY id LIMIT 20
    SELECT * FROM generate_series(28000, 28001) i, LATERAL (SELECT * FROM parcels WHERE due AND id > i ORDER BY id LIMIT 1) p$$);

-- A filter along it is not known, or its order.
SELECT * FROM bets_of($$SELECT * FROM parcels WHERE depot = 7 AND zone = 7 AND strpos(label, 'abc') > 0 ORDER BY sent LIMIT 5
    SELECT * FROM parcels WHERE depot = 7 AND zone = 7 ORDER BY place <-> point '(1, 1)' LIMIT 5
    SELECT * FROM parcels p WHERE depot = 7 AND zone = 7 AND NOT EXISTS (SELECT FROM depots WHERE id = route) ORDER BY sent LIMIT 5
    SELECT * FROM parcels p JOIN depots d ON d.id = depot WHERE due AND is_large ORDER BY sent LIMIT 20
    SELECT * FROM parcels p JOIN depots d ON d.id = route WHERE due ORDER BY sent LIMIT 20
    SELECT * FROM parcels p LEFT JOIN depots d ON d.id = route WHERE due AND d IS NULL ORDER BY sent LIMIT 20
    SELECT * FROM parcels a JOIN parcels b USING (sent) WHERE a.due AND b.depot = 7 AND b.zone < 20 ORDER BY sent LIMIT 5
    SELECT * FROM parcels WHERE due AND route IN (1, 3, 5, 7, 9, 11, 13, 15, 17) ORDER BY sent LIMIT 5$$);

-- The limit does not count the scan's rows.
SELECT * FROM bets_of($$SELECT DISTINCT ON (route) * FROM parcels WHERE depot = 7 AND zone = 7 ORDER BY route LIMIT 6
    SELECT route, max(label) FROM parcels WHERE depot = 7 AND zone = 7 GROUP BY route ORDER BY route LIMIT 6
    SELECT *, count(*) OVER () FROM parcels WHERE depot = 7 AND zone = 7 ORDER BY sent LIMIT 5
    SELECT * FROM parcels WHERE due ORDER BY sent LIMIT (SELECT 20)
    SELECT * FROM parcels WHERE due ORDER BY sent FETCH FIRST 20 ROWS WITH TIES$$);

-- Nor is it known with an offset that only the running query has.
SELECT * FROM bets_of($$SELECT * FROM parcels WHERE depot < 20 AND zone < 20 ORDER BY sent LIMIT 20 OFFSET (SELECT 40)$$);

-- An aggregate with its true rows would lose to a walk for min() that has PostgreSQL's estimates.
SELECT plan_of(q) = plan_by_stock(q) AS is_stock, plan_of(q) -> 'Node Type' AS node
FROM string_to_table($$SELECT min(sent) FROM parcels WHERE depot < 3 AND zone < 3 AND route IN (0, 1, 2, 40, 41, 42, 80, 81, 82)
    SELECT min(sent), max(id) FROM parcels WHERE depot < 3 AND zone < 3 AND route IN (0, 1, 2, 40, 41, 42, 80, 81, 82)$$, E'\n') q;

-- A join that was planned on trial keeps nothing of that: it costs what it does with no limit,
-- but for the planner's choice among paths that are within 1% of each other.
CREATE FUNCTION join_of(query text) RETURNS jsonb
RETURN jsonb_path_query_first(plan_of(query), 'strict $.** ? (exists (@."Join Type"))');
SELECT abs((tried -> 'Total Cost')::float8 / (plain -> 'Total Cost')::float8 - 1) < 0.02 AS same_cost,
       tried -> 'Plan Rows' = plain -> 'Plan Rows' AS same_rows
FROM unnest(ARRAY['JOIN parcels b USING (label) WHERE', 'LEFT JOIN parcels b ON a.label = b.label AND b.depot = 8 AND b.zone = 8 WHERE',
                  'WHERE label IN (SELECT label FROM parcels WHERE depot = 7 AND zone = 7) AND']) joined,
     format('SELECT a.id FROM parcels a %s a.depot = 7 AND a.zone = 7 ORDER BY a.sent', joined) query,
     join_of(query) plain, join_of(query || ' LIMIT 500') tried;

-- A query that cannot stop early keeps its corrections.
SELECT * FROM bets_of($$SELECT route, count(*) FROM parcels WHERE depot = 7 AND zone = 7 GROUP BY route ORDER BY 2 LIMIT 100
    SELECT * FROM parcels WHERE depot = 7 AND zone = 7 ORDER BY label LIMIT 5
    WITH p AS MATERIALIZED (SELECT * FROM parcels WHERE depot = 7 AND zone = 7) SELECT * FROM p JOIN depots d ON d.id = depot ORDER BY label LIMIT 5
    SELECT * FROM parcels WHERE depot = 7 AND zone = 7 AND label > '1' ORDER BY sent LIMIT 1000000$$);

-- explain() names what is missing.
SELECT (SELECT early_stop FROM dctsel.explain(q) WHERE relation = 'parcels'::regclass)
FROM string_to_table($$SELECT * FROM parcels WHERE due ORDER BY sent LIMIT (SELECT 20)
    SELECT * FROM parcels p JOIN depots d ON d.id = route WHERE due ORDER BY sent LIMIT 20
    SELECT * FROM parcels WHERE depot = 7 AND zone = 7 AND strpos(label, 'abc') > 0 ORDER BY sent LIMIT 5
    SELECT * FROM parcels WHERE due AND route IN (1, 3, 5, 7, 9, 11, 13, 15, 17) ORDER BY sent LIMIT 5$$, E'\n') q;

DROP TABLE parcels, depots;
