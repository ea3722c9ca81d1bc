# Loads the postal codes of the United States, and shows estimates and a plan before and after.
use strict;
use warnings;

use Server;

my $server = Server->new;
$server->sql(Server::slurp('demo/schema.sql') . <<'SQL');
\copy zipcodes FROM PROGRAM 'gzip -dc demo/zipcodes.csv.gz' CSV HEADER
CREATE TABLE customers AS SELECT zip_code, md5(zip_code || '/' || n) AS name FROM zipcodes, generate_series(1, 20) n ORDER BY 2;
CREATE INDEX ON customers (zip_code);
VACUUM ANALYZE
SQL

my $define = "SELECT dctsel.analyze('zipcodes', ARRAY['zip_code', 'latitude', 'longitude'])";
print "42,049 postal codes from GeoNames (CC BY 4.0), and one call:\n\n    $define;\n\n";
$server->sql($define);

printf "%7s %7s %7s  %s\n", qw(true stock dctsel WHERE);
for my $predicate (
	'zip_code BETWEEN 94000 AND 94999 AND latitude BETWEEN 37 AND 38.5 AND longitude < -121.5',
	'latitude BETWEEN 40.5 AND 41 AND longitude BETWEEN -74.3 AND -73.7',
	'zip_code < 30000 AND longitude < -90',
	'latitude < 30 AND longitude > -83 AND zip_code > 32000',
	'point(longitude, latitude) <-> point(-87.6, 41.9) < 1')
{
	printf "%7d %7d %7d  %s\n", $server->sql("SELECT count(*) FROM zipcodes WHERE $predicate"),
	  (map { $server->sql("SET dctsel.enabled = $_; EXPLAIN SELECT * FROM zipcodes WHERE $predicate") =~ /rows=(\d+)/ } qw(off on)), $predicate;
}

my $query = 'SELECT max(name) FROM zipcodes JOIN customers USING (zip_code) WHERE point(longitude, latitude) <-> point(-87.6, 41.9) < 0.2';
print "\nA join with a generated table of customers:\n\n    $query;\n";
for ([ off => 'Stock' ], [ on => 'With dctsel' ])
{
	# The first run warms the caches.
	my $plan = $server->sql("SET dctsel.enabled = $_->[0]; SET max_parallel_workers_per_gather = 0; $query; EXPLAIN (ANALYZE, TIMING OFF, BUFFERS OFF) $query");
	print "\n$_->[1]:\n", map { s/\(cost=\S+ (rows=\d+) width=\d+\)/($1)/r =~ s/^/    /r . "\n" } grep { /cost=|Execution/ } split /\n/, $plan;
}
print "\n", $server->sql("SELECT dctsel.plot('zipcodes', 'longitude', 'latitude')"), "\n";
