# suggest(), tune() and explain() on PostGIS's columns.
use strict;
use warnings;

use Test::More;

use Spatial;
use Testing;

my $server = spatial_server;
$server->configure(shared_preload_libraries => 'pg_stat_statements')->stop->start;
$server->sql('CREATE SCHEMA gis; CREATE EXTENSION postgis SCHEMA gis; CREATE EXTENSION pg_stat_statements; ALTER DATABASE postgres SET search_path = public, gis');
$server->sql(make_shops('shops', 10_000) . <<'SQL');
CREATE TABLE places AS SELECT id, geom::geography AS geog FROM shops;
CREATE TABLE pairs AS SELECT id, ST_X(geom) AS lon, ST_Y(geom) AS lat FROM shops;
ANALYZE places, pairs;
SQL

my $POINT = 'ST_Point(30, 20, 4326)';
my %filters = (
	shops => "ST_DWithin(geom, $POINT, 2) AND kind = 10",
	places => "ST_DWithin(geog, ${POINT}::geography, 200000)",
	pairs => "ST_Distance(ST_SetSRID(ST_Point(lon, lat), 4326), $POINT) < 2");
my %columns = (shops => 'geom,kind', places => 'geog', pairs => 'lat,lon');
my $SORTED = "(SELECT string_agg(c, ',' ORDER BY c) FROM unnest(columns) c)";

for my $table (sort keys %filters)
{
	is $server->sql("SELECT $SORTED FROM dctsel.suggest('SELECT * FROM $table WHERE $filters{$table}'::text)"), $columns{$table}, "suggest() for a query on $table";
}
like $server->sql("SELECT $SORTED FROM dctsel.suggest('shops'::regclass)"), qr/\Ageom,(id,)?kind\z/, 'suggest() for a table';

$server->sql('SELECT pg_stat_statements_reset()');
$server->sql("SELECT count(*) FROM $_ WHERE $filters{$_}") for sort keys %filters;
$server->sql('CALL dctsel.tune()');
for my $table (sort keys %filters)
{
	is $server->sql("SELECT $SORTED FROM dctsel.stats WHERE relation = '$table'::regclass"), $columns{$table}, "tune() covers $table";
	are_estimated $server, $table, $filters{$table}, 'and its filter is estimated';
}
like $server->sql("SELECT reasons FROM dctsel.explain(\$\$SELECT FROM shops WHERE ST_Intersects(geom, 'SRID=4326;POLYGON EMPTY')\$\$)"), qr/its constant is empty/,
  'explain() says why a test is left';
is_quiet $server;
done_testing;
