# The estimates of the harm benchmark, on small tables: hardly any may be twice as wrong as stock's.
use strict;
use warnings;

use Test::More;

use Harm;
use Testing;

# ANALYZE reads all of a table of this size, so PostgreSQL's estimates repeat too.  A worker would
# fold a family's writes at some point among its queries.
my $server = Server->new(autovacuum => 'off', 'dctsel.max_workers' => 0, timezone => 'UTC');
Harm::set_up($server);
for my $family (Harm::families(20_000))
{
	Harm::make_table($server, $family);
	Harm::try_family($server, $family, 7, 0);
	Harm::drop_tables($server);
}

for my $group (qw(family form))
{
	for (split /\n/, $server->sql("SELECT $group, avg(is_worse(dctsel, stock, truth)::int), avg(is_worse(beside_native, native, truth)::int) FROM results GROUP BY 1 ORDER BY 1"))
	{
		my ($name, $alone, $beside_native) = split /\|/;
		cmp_ok $alone, '<', 0.01, $name;
		cmp_ok $beside_native, '<', 0.01, "$name, beside CREATE STATISTICS";
	}
}
diag $server->sql('SELECT family, form, dctsel, beside_native, truth, stock, native, query FROM results WHERE is_worse(dctsel, stock, truth) OR is_worse(beside_native, native, truth)')
  unless Test::More->builder->is_passing;
is_quiet $server;
done_testing;
