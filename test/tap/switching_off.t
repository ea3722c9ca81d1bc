# A change of dctsel.enabled in the server's configuration reaches statements that are already prepared.
use strict;
use warnings;

use Test::More;
use Time::HiRes qw(sleep);

use Server;

my $server = Server->new(autovacuum => 'off');
$server->sql(<<'SQL');
CREATE TABLE t AS SELECT i % 100 AS a, i % 100 AS b FROM generate_series(1, 30000) i;
ANALYZE t;
SELECT dctsel.analyze('t', '{a,b}');
SQL

my $session = $server->session;
$session->sql("LOAD 'dctsel'; PREPARE p AS SELECT * FROM t WHERE a = 1 AND b = 1");

sub planned_rows { return ($session->sql('EXPLAIN EXECUTE p') =~ /rows=(\d+)/)[0] }

sub reload
{
	my ($change, $value) = @_;
	$server->sql("LOAD 'dctsel'; ALTER SYSTEM $change; SELECT pg_reload_conf()");
	for (my $limit = time + 90; $session->sql('SHOW dctsel.enabled') ne $value; sleep 0.05)
	{
		die 'the session never saw the reload' if time > $limit;
	}
	return;
}

is planned_rows(), 300, "the cached plan is dctsel's";
$session->sql('SET dctsel.enabled = off; RESET dctsel.enabled; SET enable_seqscan = off');
unlike $session->sql('EXPLAIN EXECUTE p'), qr/cost=10000000000|Disabled/, 'SET leaves the plan cache alone';
$session->sql('RESET enable_seqscan');

reload('SET dctsel.enabled = off', 'off');
is planned_rows(), 3, "switched off, it is PostgreSQL's";
reload('RESET dctsel.enabled', 'on');
is planned_rows(), 300, "and switched on, dctsel's again";

done_testing;
