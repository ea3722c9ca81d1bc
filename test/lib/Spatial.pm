# What the tests of PostGIS's columns share.
package Spatial;

use strict;
use warnings;

use Exporter qw(import);
use Test::More;

use Server;

our @EXPORT = qw(spatial_server make_shops are_estimated are_left);

# A server with PostGIS at hand, and the functions of sql/setup.sql.  Without, the test is skipped.
sub spatial_server
{
	my $server = Server->blank->initdb->configure(autovacuum => 'off', max_parallel_workers_per_gather => 0)->start;
	plan skip_all => 'PostGIS is not installed' unless $server->sql("SELECT count(*) FROM pg_available_extensions WHERE name = 'postgis'");
	$server->sql(Server::slurp('sql/setup.sql'));
	return $server;
}

# Twenty clusters, two degrees wide, on a slanted row from (0, 0) to (57, 38).  Each has a kind.
sub make_shops
{
	my ($name, $rows) = @_;
	return "CREATE TABLE $name AS SELECT i AS id, i % 20 AS kind, ST_Point(i % 20 * 3 + 2 * u(i, 1) - 1, i % 20 * 2 + 2 * u(i, 2) - 1, 4326) AS geom"
	  . " FROM generate_series(1, $rows) i; ANALYZE $name;";
}

# That each filter, one on a line, is claimed and within 30% or 10 rows of its count.
sub are_estimated
{
	my ($server, $table, $filters, $name) = @_;
	local $Test::Builder::Level = $Test::Builder::Level + 1;
	return is $server->sql("SELECT * FROM wrong('$table', \$filters\$$filters\$filters\$)"), '', $name;
}

# That each keeps PostGIS's estimate.
sub are_left
{
	my ($server, $table, $filters, $name) = @_;
	local $Test::Builder::Level = $Test::Builder::Level + 1;
	return is $server->sql("SELECT p FROM string_to_table(\$filters\$$filters\$filters\$, E'\\n') p WHERE p <> '' AND (planned('$table', p) <> stock('$table', p)"
		  . " OR (SELECT cardinality(claimed) > 0 FROM dctsel.explain('SELECT FROM $table WHERE ' || p)))"), '', $name;
}

1;
