# Estimates of PostGIS's tests, against true counts, and the plans that follow from them.
use strict;
use warnings;

use Test::More;

use Spatial;
use Testing;

my $server = spatial_server;
$server->sql('CREATE EXTENSION postgis;' . make_shops('shops', 20_000) . <<'SQL');
INSERT INTO shops SELECT i, 0, (ARRAY[NULL, 'SRID=4326;POINT EMPTY'])[1 + i % 2]::geometry FROM generate_series(20001, 22000) i;
ANALYZE shops;
SELECT dctsel.analyze('shops', '{geom,kind}');
CREATE FUNCTION g(wkt text) RETURNS geometry IMMUTABLE RETURN ST_GeomFromText(wkt, 4326);
SQL

my $BOX = 'ST_MakeEnvelope(14.5, 9, 18.5, 12.5, 4326)';
my $TRIANGLE = "g('POLYGON((14 9, 22 9, 22 15, 14 9))')";
my $POINT = 'ST_Point(30, 20, 4326)';

are_estimated $server, 'shops', <<"END", 'points, by each test and on either side';
geom && $BOX
$BOX && geom
geom @ $BOX
$BOX ~ geom
geom ~ $BOX
geom && 'BOX(14.5 9, 18.5 12.5)'::box2d
geom && ST_Expand($POINT, 0.5)
geom && $BOX AND kind = 5
geom && $BOX AND kind = 9
ST_Intersects(geom, $TRIANGLE)
ST_Intersects($TRIANGLE, geom)
ST_Contains($TRIANGLE, geom)
ST_Contains(geom, $TRIANGLE)
ST_Within(geom, $TRIANGLE)
ST_Covers($TRIANGLE, geom)
ST_CoveredBy(geom, $TRIANGLE)
ST_DWithin(geom, $POINT, 0.5)
ST_DWithin($POINT, geom, 4)
ST_DWithin(geom, ST_Point(30, -1000, 4326), 1010)
ST_Distance(geom, $POINT) < 0.5
0.5 >= ST_Distance($POINT, geom)
geom <-> $POINT < 0.5
ST_Distance(geom, $POINT) BETWEEN 0.5 AND 0.9
ST_X(geom) < 4 AND ST_Y(geom) > 2
END

are_estimated $server, 'shops', <<"END", 'NULL and empty shapes, and logic';
geom IS NULL
ST_X(geom) IS NULL
NOT ST_DWithin(geom, $POINT, 100)
NOT geom && ST_MakeEnvelope(-5, -5, 52.5, 50, 4326)
ST_Distance(geom, $POINT) > 33
ST_DWithin(geom, $POINT, 0.5) OR ST_Intersects(geom, $TRIANGLE)
ST_DWithin(geom, $POINT, 1) AND NOT ST_DWithin(geom, $POINT, 0.8)
END

are_estimated $server, 'shops', <<"END", 'a shape is not taken for its box';
ST_DWithin(geom, g('LINESTRING(20 30, 40 10)'), 0.3)
ST_DWithin(geom, g('LINESTRING(0 0, 57 38)'), 0.3)
ST_DWithin(geom, g('LINESTRING(0 20, 45 20, 45 40)'), 0.2)
ST_Intersects(geom, ST_Buffer(g('LINESTRING(0 20, 45 20, 45 40)'), 0.2))
ST_Intersects(geom, g('LINESTRING(0 0, 57 38)'))
ST_Intersects(geom, g('POLYGON((-5 -5, 65 -5, 65 45, -5 45, -5 -5), (1.5 -2, 62 -2, 62 42, 1.5 42, 1.5 -2))'))
ST_Intersects(geom, ST_Collect(ST_Buffer($POINT, 0.5), ST_Buffer(ST_Point(6, 4, 4326), 0.7)))
ST_Intersects(geom, ST_Buffer($POINT, 0.8, 3000))
ST_DWithin(geom, g('MULTIPOINT(3 2, 30 20, 45 30, 10 30)'), 0.5)
ST_Intersects(geom, ST_Force4D($TRIANGLE))
END

are_estimated $server, 'shops', <<"END", 'a geometry as a geography';
ST_DWithin(geom::geography, ${POINT}::geography, 50000)
ST_Distance(geom::geography, ${POINT}::geography) < 50000 AND kind = 10
END

$server->sql(<<'SQL');
CREATE FUNCTION public.st_intersects(geometry, geometry, int) RETURNS bool LANGUAGE plpgsql IMMUTABLE AS 'BEGIN RETURN true; END';
CREATE TABLE pairs AS SELECT kind, ST_X(geom)::numeric(9, 5) AS lon, ST_Y(geom) AS lat FROM shops;
CREATE TABLE grid AS SELECT ST_Point(i % 20, i / 20 % 20) AS geom FROM generate_series(1, 8000) i;
ANALYZE pairs, grid;
SELECT dctsel.analyze('pairs', '{lon,lat,kind}'), dctsel.analyze('grid', '{geom}');
SQL
are_left $server, 'shops', <<"END", 'what dctsel does not know is left';
ST_Touches(geom, $TRIANGLE)
st_intersects(geom, $TRIANGLE, 1)
ST_Intersects(ST_Centroid(geom), $TRIANGLE)
ST_Intersects(geom, (SELECT $TRIANGLE))
ST_Intersects(geom, g('CURVEPOLYGON(CIRCULARSTRING(29 20, 31 20, 29 20))'))
ST_Intersects(geom, g('POLYGON EMPTY'))
ST_DWithin(geom, $POINT, kind)
ST_DWithin(geom, $POINT, 'NaN')
ST_DWithin(geom, ST_Point('Infinity', 0, 4326), 1)
ST_DWithin(geom, ST_GeneratePoints($BOX, 500, 1), 0.01)
ST_Distance(geom, $POINT) = 3
geom &&& $BOX
END

are_estimated $server, 'pairs', <<"END", 'a point made from two columns';
ST_MakePoint(lon, lat) && $BOX
ST_Intersects(ST_SetSRID(ST_Point(lon, lat), 4326), $TRIANGLE) AND kind = 6
ST_DWithin(ST_Point(lon, lat, 4326)::geography, ${POINT}::geography, 50000)
ST_Distance(ST_Point(lon, lat, 4326), $POINT) < 0.5
END

are_estimated $server, 'grid', <<'END', 'points on the edge';
geom && ST_MakeEnvelope(2, 2, 5, 5)
ST_Covers(ST_MakeEnvelope(2, 2, 5, 5), geom)
ST_Contains(ST_MakeEnvelope(2, 2, 5, 5), geom)
ST_Intersects(geom, ST_Point(3, 4))
ST_Contains(geom, ST_Point(3, 4))
geom ~ ST_Point(3, 4)
END

# Most fields are small.  The few large ones are most of those that a small window meets.
$server->sql(<<'SQL');
CREATE TABLE fields AS
SELECT i % 50 = 0 AS large, ST_Expand(ST_Point(100 * u(i, 1), 100 * u(i, 2)), size * 2, size) AS geom
FROM generate_series(1, 20000) i, LATERAL (SELECT (0.5 + u(i, 3)) * CASE WHEN i % 50 = 0 THEN 10 ELSE 0.3 END) s (size);
CREATE TABLE roads AS
SELECT ST_MakeLine(p, ST_Translate(p, 10 * cos(7 * u(i, 3)), 10 * sin(7 * u(i, 3)))) AS geom
FROM generate_series(1, 20000) i, ST_Point(100 * u(i, 1), 100 * u(i, 2)) p;
ANALYZE fields, roads;
SELECT dctsel.analyze('fields', '{geom,large}'), dctsel.analyze('roads', '{geom}');
SQL
are_estimated $server, 'fields', <<'END', 'polygons';
geom && ST_MakeEnvelope(40, 40, 45, 45)
geom && ST_MakeEnvelope(40, 40, 45, 45) AND large
geom @ ST_MakeEnvelope(40, 40, 50, 48)
geom ~ ST_MakeEnvelope(40, 40, 45, 45)
NOT geom && ST_MakeEnvelope(5, 5, 95, 95)
ST_Contains(geom, ST_Point(50, 50))
ST_Intersects(geom, 'LINESTRING(10 10, 90 90)'::geometry)
ST_Within(geom, ST_Buffer(ST_Point(50, 50), 6))
ST_DWithin(geom, ST_Point(50, 50), 5)
geom && ST_MakeEnvelope(44, 44, 60, 60) AND ST_DWithin(geom, ST_Point(50, 50), 9)
END
are_estimated $server, 'roads', <<'END', 'a line is not taken for its box either';
geom && ST_MakeEnvelope(40, 40, 41, 41)
ST_Intersects(geom, ST_MakeEnvelope(40, 40, 43, 43))
ST_Intersects(geom, ST_Point(50, 50))
END

# Places around both poles, and on both sides of the date line.
$server->sql(<<'SQL');
CREATE TABLE places AS
SELECT CASE WHEN i % 3 = 0 THEN ST_Point((350 + 20 * u(i, 1))::numeric % 360 - 180, 20 * u(i, 2) + 40)
            ELSE ST_Point(360 * u(i, 1) - 180, (90 - 10 * sqrt(u(i, 2))) * (3 - 2 * (i % 3))) END::geography AS geog
FROM generate_series(1, 24000) i;
CREATE TABLE zones AS
SELECT ST_MakePolygon(ST_MakeLine(ARRAY[p, ST_Translate(p, 2, 0), ST_Translate(p, 2, 2), ST_Translate(p, 0, 2), p]))::geography AS geog
FROM generate_series(1, 8000) i, ST_Point(170 + 20 * u(i, 1), 20 * u(i, 2)) p;
CREATE TABLE eastward AS SELECT ST_ShiftLongitude(geog::geometry) AS geom FROM places;
ANALYZE places, zones, eastward;
SELECT dctsel.analyze('places', '{geog}'), dctsel.analyze('zones', '{geog}'), dctsel.analyze('eastward', '{geom}');
SQL
are_estimated $server, 'places', <<'END', 'on the globe';
ST_DWithin(geog, 'POINT(179.5 50)', 200000)
ST_DWithin(geog, 'POINT(-180 50)', 200000, false)
ST_DWithin(geog, 'POINT(0 90)', 300000)
ST_DWithin(geog, 'POINT(70 -88)', 400000)
ST_DWithin(geog, 'POINT(70 85)', 300000)
ST_DWithin(geog, 'POINT(0 0)', 30000000)
ST_DWithin(geog, 'LINESTRING(172 42, -172 58)', 40000)
ST_DWithin(geog, 'LINESTRING(0 82, 170 82)', 50000)
ST_Intersects(geog, 'POLYGON((175 45, -175 45, -175 50, 175 50, 175 45))')
ST_Covers('POLYGON((0 85, 120 85, -120 85, 0 85))', geog)
ST_CoveredBy(geog, 'POLYGON((0 -81, 80 -81, 40 -86, 0 -81))')
geog && 'POLYGON((175 45, -175 45, -175 50, 175 50, 175 45))'
geog && _ST_Expand('POINT(70 -88)'::geography, 400000)
geog && _ST_Expand('POINT(179.5 50)'::geography, 200000)
geog::geometry && ST_MakeEnvelope(175, 45, 185, 50, 4326)
END
are_estimated $server, 'zones', <<'END', 'polygons across the date line';
ST_DWithin(geog, 'POINT(180 10)', 100000)
geog && 'POLYGON((179 9, -179 9, -179 11, 179 11, 179 9))'
ST_DWithin(geog, 'POINT(0 10)', 100000)
END
are_estimated $server, 'eastward', "ST_DWithin(geom::geography, 'POINT(-178 50)', 200000)", 'longitudes from 0 to 360';

$server->sql(<<'SQL');
CREATE INDEX shops_geom ON shops USING gist (geom);
CREATE INDEX shops_kind ON shops (kind);
CREATE INDEX ON places USING gist (geog);
SQL

sub index_rows
{
	my ($from) = @_;
	return ($server->sql("SET enable_seqscan = off; SET enable_indexscan = off; EXPLAIN SELECT * FROM $from") =~ /Bitmap Index Scan.*rows=(\d+)/)[0];
}
for my $case (
	[ 'shops', "ST_DWithin(geom, $POINT, 0.5)", "geom && ST_Expand($POINT, 0.5)" ],
	[ 'shops', "ST_Intersects(geom, g('LINESTRING(20 30, 40 10)'))", 'geom && ST_MakeEnvelope(20, 10, 40, 30)' ],
	[ 'shops', "ST_Contains($TRIANGLE, geom)", "geom @ $TRIANGLE" ],
	[ 'places', "ST_DWithin(geog, 'POINT(179.5 50)', 200000)", "geog && _ST_Expand('POINT(179.5 50)'::geography, 200000)" ])
{
	my ($table, $filter, $condition) = @$case;
	is_near index_rows("$table WHERE $filter"), $server->sql("SELECT count(*) FROM $table WHERE $condition"), "the index condition of $filter";
}
unlike $server->sql("EXPLAIN SELECT * FROM shops WHERE ST_DWithin(geom, $POINT, 1.5) AND kind = 10"), qr/shops_geom.*shops_kind|shops_kind.*shops_geom/s,
  'two indexes that find the same rows are not both read';
like $server->sql("EXPLAIN SELECT * FROM shops WHERE ST_DWithin(geom, $POINT, 0.05) AND kind = 10"), qr/shops_geom/, 'the spatial one serves a small circle';

for my $query ('SELECT * FROM shops a JOIN shops b ON ST_DWithin(a.geom, b.geom, 0.1)', "SELECT * FROM shops ORDER BY geom <-> $POINT LIMIT 5",
	'SELECT * FROM grid, LATERAL (SELECT id FROM shops ORDER BY shops.geom <-> grid.geom LIMIT 1) nearest')
{
	is $server->sql("EXPLAIN $query"), $server->sql("SET dctsel.enabled = off; EXPLAIN $query"), "the plan is PostGIS's: $query";
}

my $prepared = 'PREPARE near AS SELECT * FROM shops WHERE ST_DWithin(geom, $1, $2); SET plan_cache_mode =';
my $execute = "EXPLAIN EXECUTE near($POINT, 2)";
is_near +($server->sql("$prepared force_custom_plan; $execute") =~ /rows=(\d+)/)[0], 1000, 'parameters';
is $server->sql("$prepared force_generic_plan; $execute"), $server->sql("SET dctsel.enabled = off; $prepared force_generic_plan; $execute"), 'a generic plan is left';

for my $table (qw(shops places fields))
{
	is $server->sql("SELECT dctsel <= 1.6 FROM dctsel.check('$table', 60) c (columns, measure, stock, dctsel) WHERE measure = '95th'"), 't', "check() on $table";
	is $server->sql("SELECT bool_and(abs(n - counted('$table', p)) <= 2) FROM dctsel.check('$table', 20) c (c, measure, s, d, p, n) WHERE measure = 'worst'"),
	  't', 'counts the rows that PostGIS does';
}
like $server->sql("SELECT dctsel.plot('shops', 'geom')"), qr/\Ay of geom\n *37 \| {50,}[^ ].*-0\.9 \|@[^|]*\n *x of geom\n/s, 'plot() draws the map';
like $server->sql("SELECT dctsel.plot('places', 'geog', format => 'svg')"), qr/^<svg .*x of geog/, 'as SVG too';
like $server->errors("SELECT dctsel.plot('shops', 'kind')"), qr/cannot be drawn by itself/, 'but not of a number';
is_quiet $server;
done_testing;
