# Build time against ANALYZE, and with every row read against a scan that sums the same columns.
# MILLIONS lists the sizes of the table.
use strict;
use warnings;

use Bench;

my $server = bench_server(max_wal_size => '4GB', shared_buffers => '4GB', max_parallel_workers_per_gather => 0, max_parallel_maintenance_workers => 0);
my $columns = "'{a,b,c,d,e,f}'";

sub timed
{
	my ($session, $sql) = @_;
	return 1000 * median(map { seconds($session, $sql) } 1 .. 3);
}

# The most private memory that a new connection has while it runs a command, in MB.
sub peak_mb
{
	my ($sql) = @_;
	my $session = $server->session;
	my $pid = $session->sql('SELECT pg_backend_pid()');
	my $peak = 0;
	$session->begin("$sql; SET application_name = done");
	until ($server->sql("SELECT application_name FROM pg_stat_activity WHERE pid = $pid") eq 'done')
	{
		my ($kb) = Server::slurp("/proc/$pid/status") =~ /RssAnon:\s+(\d+)/;
		$peak = $kb if $kb > $peak;
	}
	return sprintf '%.0f', $peak / 1024;
}

heading 'Build time on 6 columns, in milliseconds';
table_head 'Rows', 'ANALYZE', 'Default build', 'Ratio', 'Summing scan', 'Every row', 'Ratio', 'Every row, 1 worker', 'Peak MB';
for my $millions (split ' ', $ENV{MILLIONS} // '3 30')
{
	my $session = $server->session;
	$session->sql(<<"SQL");
SET seed = 0.5;
CREATE UNLOGGED TABLE t AS
SELECT a, a * 1000 + random() * 200 AS b, floor(a * a * 5000 + random() * 300)::int AS c, floor(exp(8 * d))::int AS d,
       d + random() / 5 AS e, (i / 10 + random() * 1e5)::bigint AS f
FROM (SELECT generate_series(1, $millions * 1000000) AS i, random() AS a, random() AS d) s;
VACUUM t
SQL
	my $analyze = timed($session, 'ANALYZE t');
	my $sum = timed($session, 'SELECT sum(a), sum(b), sum(c), sum(d), sum(e), sum(f) FROM t');
	my $sampled = timed($session, "SELECT dctsel.analyze('t', $columns)");
	my $whole = timed($session, "SELECT dctsel.analyze('t', $columns, sample_rows => 0)");
	my $parallel = timed($session, "SET max_parallel_maintenance_workers = 1; SELECT dctsel.analyze('t')");

	row "$millions million", figure($analyze), figure($sampled), figure($sampled / $analyze), figure($sum), figure($whole),
	  figure($whole / $sum), figure($parallel), peak_mb("SELECT dctsel.analyze('t')");
	$session->sql('DROP TABLE t');
}

# The slowest kind of table to fit: no value repeats, and the columns make four start and end pairs.
my $session = $server->session;
$session->sql(<<'SQL');
SET seed = 0.5;
CREATE UNLOGGED TABLE t AS
SELECT a, a + random() / 10 AS b, a + random() / 5 AS c, a + random() / 3 AS d, a + random() / 2 AS e, floor(a * 1000 + random() * 50)::int AS f
FROM (SELECT generate_series(1, 3000000), random() AS a) s;
VACUUM t
SQL
my ($analyze, $build) = map { timed($session, $_) } 'ANALYZE t', "SELECT dctsel.analyze('t', $columns)";
table_head 'Five correlated doubles and an integer', 'ANALYZE', 'Default build', 'Ratio';
row '3 million rows', figure($analyze), figure($build), figure($build / $analyze);
