-- The tables and filters of bench/spatial.pl.  It loads zipcodes, and puts two files in the folder
-- that the variable "files" names.
SET client_min_messages = warning;
CREATE EXTENSION postgis;

CREATE TABLE zips AS
SELECT (zip_code / 1000)::text AS kind, ST_Point(longitude, latitude, 4326) AS geom FROM zipcodes;

CREATE TABLE towns AS
SELECT town ->> 'country' AS kind, ST_Point((town ->> 'lng')::float8, (town ->> 'lat')::float8, 4326) AS geom
FROM json_array_elements(pg_read_file(:'files' || '/cities.json')::json) town;

-- In TopoJSON a county lists its borders, and a border lists steps on a grid.
CREATE TEMP TABLE atlas AS SELECT pg_read_file(:'files' || '/counties-10m.json')::jsonb AS map;
CREATE TEMP TABLE arcs AS
WITH grid AS MATERIALIZED (SELECT map -> 'transform' AS t FROM atlas),
steps AS (SELECT id - 1 AS id, i, sum((step ->> 0)::int) OVER w AS x, sum((step ->> 1)::int) OVER w AS y
          FROM atlas, jsonb_array_elements(map -> 'arcs') WITH ORDINALITY a (arc, id), jsonb_array_elements(arc) WITH ORDINALITY s (step, i)
          WINDOW w AS (PARTITION BY id ORDER BY i))
SELECT id, ST_MakeLine(ST_Point(x * (t #>> '{scale,0}')::float8 + (t #>> '{translate,0}')::float8,
                                y * (t #>> '{scale,1}')::float8 + (t #>> '{translate,1}')::float8, 4326) ORDER BY i) AS geom
FROM steps, grid GROUP BY id;
CREATE TEMP TABLE sides AS
SELECT county ->> 'id' AS county, greatest(arc::int, -1 - arc::int) AS id
FROM atlas, jsonb_array_elements(map #> '{objects,counties,geometries}') county, jsonb_path_query(county, 'strict $.arcs.** ? (@.type() == "number")') arc;

CREATE TABLE counties AS
SELECT * FROM (SELECT left(county, 2) AS kind, ST_CollectionExtract(ST_MakeValid(ST_BuildArea(ST_Collect(geom))), 3) AS geom
               FROM sides JOIN arcs USING (id) GROUP BY county ORDER BY county) c
WHERE NOT ST_IsEmpty(geom);
CREATE TABLE borders AS
SELECT * FROM (SELECT min(left(county, 2)) AS kind, min(geom::text)::geometry AS geom FROM sides JOIN arcs USING (id) GROUP BY id ORDER BY id) b
WHERE ST_IsValid(geom);

CREATE TABLE towns_geography AS SELECT kind, geom::geography FROM towns;
CREATE TABLE counties_geography AS SELECT kind, geom::geography FROM counties;
CREATE TABLE zips_columns AS SELECT kind, ST_X(geom) AS lon, ST_Y(geom) AS lat FROM zips;

CREATE TABLE layers (position serial, name text, shape text DEFAULT 'geom', columns text[] DEFAULT '{geom,kind}', is_geography bool DEFAULT false);
INSERT INTO layers (name) VALUES ('zips'), ('towns'), ('counties'), ('borders');
INSERT INTO layers (name, is_geography) VALUES ('towns_geography', true), ('counties_geography', true);
INSERT INTO layers (name, shape, columns) VALUES ('zips_columns', 'ST_SetSRID(ST_Point(lon, lat), 4326)', '{lon,lat,kind}');

SELECT format('CREATE INDEX ON %I USING gist ((%s))', name, shape), format('CREATE INDEX ON %I (kind)', name),
       format('VACUUM ANALYZE %I', name), format('SELECT FROM dctsel.analyze(%L, %L)', name, columns)
FROM layers \gexec
CREATE INDEX ON zips USING gist ((geom::geography));
ANALYZE zips;

-- In a test, 1 is the row's shape, 2 a box, 3 its middle, 4 half its width, 5 that in metres, 6 a
-- star-shaped polygon, 7 a long slanted line, 8 a twentieth of 4, 9 a thin polygon along that line,
-- 10 a county, and 11 the kind of the row in the middle.
CREATE TABLE forms (position serial, name text, test text, layers text);
INSERT INTO forms (name, test, layers) VALUES
('`&&` box', '%1$s && %2$s', '.'),
('`&&` box, and `=`', '%1$s && %2$s AND kind = %11$L', '.'),
('`@` box', '%1$s @ %2$s', '^(zips|counties|borders)$'),
('`~` point', '%1$s ~ %3$s', '^counties$'),
('`ST_Intersects`, polygon', 'ST_Intersects(%1$s, %6$s)', '^(?!towns_geography)'),
('`ST_Intersects`, county', 'ST_Intersects(%10$s, %1$s)', '^(zips|borders)$'),
('`ST_Intersects`, thin polygon', 'ST_Intersects(%1$s, %9$s)', '^(zips|towns|counties)$'),
('`ST_Intersects`, line', 'ST_Intersects(%1$s, %7$s)', '^(counties|borders)$'),
('`ST_Within`, polygon', 'ST_Within(%1$s, %6$s)', '^(zips|towns|counties|borders)$'),
('`ST_Covers`, polygon', 'ST_Covers(%6$s, %1$s)', '^(zips|towns_geography)$'),
('`ST_Contains`, point', 'ST_Contains(%1$s, %3$s)', '^counties$'),
('`ST_DWithin`, point', 'ST_DWithin(%1$s, %3$s, %4$s)', '.'),
('`ST_DWithin`, line', 'ST_DWithin(%1$s, %7$s, %8$s)', '^(zips|towns|counties|towns_geography)$'),
('`ST_DWithin`, as geography', 'ST_DWithin(%1$s::geography, %3$s::geography, %5$s)', '^zips$'),
('`ST_Distance` <', 'ST_Distance(%1$s, %3$s) < %4$s', '^(zips|counties)$');

-- Windows from 0.1 to 13 degrees wide, around random rows.
CREATE FUNCTION draw_tests(layer layers, form text, count int) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
    type text := CASE WHEN layer.is_geography THEN 'geography' ELSE 'geometry' END;
    unit float8 := CASE WHEN layer.is_geography THEN 111000 ELSE 1 END;
    r record;
    half float8;
    line geometry;
BEGIN
    FOR r IN EXECUTE format('SELECT kind, ST_PointOnSurface(shape::geometry) AS p
                             FROM (SELECT kind, %s AS shape FROM %I ORDER BY random() LIMIT %s) s', layer.shape, layer.name, count) LOOP
        half := 0.05 * 130 ^ random();
        line := ST_Rotate(ST_MakeLine(ST_Translate(r.p, -2 * half, 0), ST_Translate(r.p, 2 * half, 0)), pi() * random(), r.p);
        RETURN NEXT format(form, layer.shape,
            format('%L::%s', ST_Expand(r.p, half), type), format('%L::%s', r.p, type), half * unit, half * 111000,
            format('%L::%s', (SELECT ST_MakePolygon(ST_AddPoint(ring, ST_StartPoint(ring)))
                              FROM (SELECT ST_MakeLine(ST_Rotate(ST_Translate(r.p, half * (0.4 + random()), 0), i * pi() / 6, r.p) ORDER BY i) AS ring
                                    FROM generate_series(1, 12) i) s), type),
            format('%L::%s', line, type), half * unit / 20, format('%L::%s', ST_Buffer(line, half / 20, 2), type),
            format('%L::%s', (SELECT geom FROM counties WHERE form LIKE '%\%10$%' ORDER BY geom <-> r.p LIMIT 1), type), r.kind);
    END LOOP;
END $$;

SELECT FROM setseed(0.5);
CREATE TABLE tests AS
SELECT l.position AS layer, f.position AS form, l.name AS relation, test.test
FROM layers l JOIN forms f ON l.name ~ f.layers, draw_tests(l, f.test, :count) test;

-- ST_Distance() uses no index, so its rows are counted by ST_DWithin().
ALTER TABLE tests ADD truth float8;
UPDATE tests SET truth = true_rows(relation, regexp_replace(test, '^ST_Distance(.*)\) < (.*)', 'ST_DWithin\1, \2)'));

-- The planner's time for a filter, in microseconds: the least of a few tries.
CREATE FUNCTION planning_time(relation text, predicate text) RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
    query text := format('SELECT * FROM %s WHERE %s', relation, predicate);
    line text;
    best float8;
BEGIN
    FOR i IN 1..3 LOOP
        FOR line IN EXECUTE 'EXPLAIN (SUMMARY) ' || query LOOP
            best := least(best, 1000 * substring(line FROM '^Planning Time: ([\d.]+)')::float8);
        END LOOP;
    END LOOP;
    RETURN best;
END $$;

-- Both sides of one filter are measured in turn.
CREATE FUNCTION measure(relation text, predicate text, OUT stock float8, OUT own float8, OUT stock_time float8, OUT own_time float8)
LANGUAGE plpgsql AS $$
BEGIN
    SET LOCAL dctsel.enabled = off;
    stock := planned_rows(relation, predicate);
    stock_time := planning_time(relation, predicate);
    SET LOCAL dctsel.enabled = on;
    own := planned_rows(relation, predicate);
    own_time := planning_time(relation, predicate);
END $$;
