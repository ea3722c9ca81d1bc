# Runs the queries of a small shop, calls dctsel.tune(), and runs them again.
use strict;
use warnings;

use List::Util qw(min);

use Server;

my $server = Server->new(shared_preload_libraries => 'pg_stat_statements', max_parallel_workers_per_gather => 0);
my @files = sort glob 'demo/queries/*.sql';

# To plan and run each query, the least of three times.
sub milliseconds
{
	return map { min($server->sql("\\timing on\n" . Server::slurp($_) x 3) =~ /^Time: (\S+)/mg) } @files;
}

print "Loading 42,049 postal codes from GeoNames (CC BY 4.0), and a generated shop.\n";
$server->sql(Server::slurp('demo/schema.sql') . Server::slurp('demo/shop.sql'));
$server->sql('CREATE EXTENSION pg_stat_statements; SELECT pg_stat_statements_reset()');

print "Running the queries in demo/queries.  Then one call:\n\n    CALL dctsel.tune();\n";
my @before = milliseconds();
print $server->errors('CALL dctsel.tune()') =~ s/^/    /mgr, "\n\n";
my @after = milliseconds();

printf "%10s %10s  %s\n", 'before, ms', 'after, ms', 'query';
printf "%10.2f %10.2f  %s\n", $before[$_], $after[$_], $files[$_] =~ s{.*/|\.sql$}{}gr =~ tr/_/ /r for 0 .. $#files;

print "\nThe plans are better because the estimates are.  These are rows of the postal codes:\n\n";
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

print "\nThis is all that dctsel keeps of where they lie:\n\n", $server->sql("SELECT dctsel.plot('zipcodes', 'longitude', 'latitude')"), "\n";
