# Where a better spatial estimate must not change PostGIS's plan, and where dctsel has none to give.
use strict;
use warnings;

use Test::More;

use Spatial;
use Testing;

my $server = spatial_server;
$server->sql('CREATE EXTENSION postgis;' . make_shops('shops', 20_000) . <<'SQL');
ALTER TABLE shops ADD geog geography;
UPDATE shops SET geog = geom;
CREATE INDEX ON shops USING gist (geom);
CREATE INDEX ON shops USING gist (geog);
CREATE INDEX ON shops (kind);
VACUUM ANALYZE shops;
SELECT dctsel.analyze('shops', '{geom,geog,kind}');
SQL

my $POINT = 'ST_Point(30, 20, 4326)';
my $NEAR = "ST_DWithin(a.geom, $POINT, 2)";

# The size from which a scan may be parallel is scaled down with the table.
my $DEFAULTS = 'SET jit = on; SET max_parallel_workers_per_gather = 2; SET min_parallel_table_scan_size = 200;';

sub plan_of { return $server->sql("$DEFAULTS EXPLAIN $_[0]") }
sub stock_plan_of { return $server->sql("$DEFAULTS SET dctsel.enabled = off; EXPLAIN $_[0]") }

for my $query (
	"SELECT count(*) FROM shops a JOIN shops b ON ST_DWithin(a.geom, b.geom, 0.01) WHERE $NEAR",
	"SELECT count(*) FROM shops a LEFT JOIN shops b ON b.geom && ST_Expand(a.geom, 0.01) WHERE $NEAR",
	"SELECT (SELECT count(*) FROM shops b WHERE ST_DWithin(a.geom, b.geom, 0.01)) FROM shops a WHERE $NEAR",
	"SELECT * FROM shops a, LATERAL (SELECT id FROM shops b ORDER BY a.geom <-> b.geom LIMIT 1) nearest WHERE $NEAR",
	"WITH near AS MATERIALIZED (SELECT geom FROM shops a WHERE $NEAR) SELECT count(*) FROM near JOIN shops b ON ST_DWithin(near.geom, b.geom, 0.01)")
{
	is plan_of($query), stock_plan_of($query), "a spatial join keeps its filters' estimates: $query";
}
is_near +($server->sql("EXPLAIN SELECT * FROM shops a LEFT JOIN shops b USING (id) WHERE $NEAR") =~ /on shops a .*?rows=(\d+)/)[0], 1000, 'another join does not';

my $short = "SELECT * FROM shops WHERE ST_DWithin(geom, $POINT, 2) AND kind = 10 AND ST_DWithin(geog, ${POINT}::geography, 150000)";
unlike stock_plan_of($short), qr/Gather/, 'PostgreSQL starts no workers for a small circle';
unlike plan_of($short), qr/Gather/, 'so nor does dctsel';
is_near +(plan_of($short) =~ /rows=(\d+)/)[0], 1000, 'though it knows the rows';
my $long = "SELECT * FROM shops WHERE ST_DWithin(geom, $POINT, 9)";
like stock_plan_of($long), qr/Gather/, 'for a large one it does';
like plan_of($long), qr/Gather/, 'and they stay';

$server->sql(<<'SQL');
CREATE FUNCTION road() RETURNS geometry IMMUTABLE RETURN 'LINESTRING(0 0, 4 5, 10 6, 20 15)'::geometry;
CREATE TABLE positions AS SELECT ST_Translate(ST_LineInterpolatePoint(road(), u(i, 1)), u(i, 2) / 10000, 0) AS geom FROM generate_series(1, 10000) i;
CREATE TABLE trees AS SELECT ST_Point(20 * u(i, 1), 15 * u(i, 2)) AS geom FROM generate_series(1, 20000) i;
ANALYZE positions, trees;
SELECT dctsel.analyze('positions', '{geom}'), dctsel.analyze('trees', '{geom}');
SQL
are_left $server, 'positions', 'ST_Intersects(geom, ST_Buffer(road(), 0.001))', 'rows that follow a narrow corridor are left';
are_estimated $server, 'trees', 'ST_Intersects(geom, ST_Buffer(road(), 0.05))', 'rows that do not are estimated';

are_estimated $server, 'trees', 'ST_DWithin(geom, ST_Segmentize(road(), 0.0005), 0.01)', 'a line of 50,000 vertices is simplified';
are_left $server, 'trees', 'ST_Intersects(geom, ST_Segmentize(ST_MakeEnvelope(1, 1, 6, 6), 0.0001))', 'a shape of 200,000 is not read';
is_quiet $server;
done_testing;
