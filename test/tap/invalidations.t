# A write counts even if its table's cache entry is made anew while the trigger is starting.
use strict;
use warnings;

use Test::More;

use Testing;

my $server = Server->new(autovacuum => 'off', 'dctsel.max_workers' => 0);
$server->sql(make_table('t', 2000, ''));

# A connection's first write looks up dctsel's objects.  A lock on a catalog holds it there, while
# another transaction changes the table.
for my $catalog (qw(pg_extension pg_statistic_ext))
{
	for my $change ('ALTER TABLE t SET (fillfactor = 90)', 'GRANT SELECT ON t TO PUBLIC', "SELECT dctsel.analyze('t', '{a,b}', budget_kb => 8)")
	{
		my ($writer, $admin) = map { $server->session } 1 .. 2;
		$admin->sql("BEGIN; $change; LOCK $catalog");
		$writer->begin('INSERT INTO t VALUES (0, 0, 0)');
		$admin->sql('DO $$ BEGIN WHILE NOT EXISTS (SELECT FROM pg_locks WHERE NOT granted) LOOP PERFORM pg_sleep(0.01); END LOOP; END $$; COMMIT');
		$writer->result;
		is $server->sql('SELECT state, rows - (SELECT count(*) FROM t) FROM dctsel.stats'), 'current|0', "$change, while a writer waits for $catalog";
	}
}
is_quiet $server;
done_testing;
