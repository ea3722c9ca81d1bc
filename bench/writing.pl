# What following writes costs writers and planners, against a twin table that has no statistic.
# PART=wal or PART=time runs only that half.
use strict;
use warnings;

use Time::HiRes qw(sleep);

use Bench;
use WalCost;

my $part = $ENV{PART} // 'both';
die "PART must be wal or time, but is $part\n" if $part !~ /^(wal|time|both)$/;
WalCost::report() if $part ne 'time';
exit if $part eq 'wal';

my $server = bench_server();
my $session;
my $filter = 'a < 300 AND b > 250 AND c < 7';
my $file = "$server->{dir}/rows.tsv";

sub rows_sql
{
	my ($count) = @_;
	return "SELECT (r * 1000)::int, r * 1000 + random() * 50, floor(r * 20)::int, now() - r * interval '100 days' "
	  . "FROM (SELECT random() AS r FROM generate_series(1, $count)) s";
}

sub make_tables
{
	my ($kind) = @_;
	$session->sql('SET client_min_messages = warning; DROP TABLE IF EXISTS twin, tracked');
	$session->sql("CREATE $kind $_ (id bigserial PRIMARY KEY, a int, b float8, c int, d timestamptz);"
		  . "SET seed = 0.5; INSERT INTO $_ (a, b, c, d) " . rows_sql(300_000) . "; VACUUM ANALYZE $_") for qw(twin tracked);
	$session->sql("SELECT dctsel.analyze('tracked', '{a,b,c,d}'); CHECKPOINT");
	return;
}

# So that work which the tracked table has caused does not slow its twin.
sub await_worker
{
	return $server->eventually("SELECT drift < 1 AND pending_changes < 1000 AND state = 'current' FROM dctsel.stats");
}

# Measures the two tables in turns, and prints the medians.
sub compare
{
	my ($name, $rounds, $measure) = @_;
	my @runs = map { my @run = map { $measure->($_) } qw(twin tracked); await_worker(); \@run } 1 .. $rounds;
	row $name, (map { my $side = $_; figure(median(map { $_->[$side] } @runs)) } 0, 1), figure(median(map { $_->[1] / $_->[0] } @runs));
	return;
}

sub single_rows
{
	my ($table, $seconds) = @_;
	return $server->pgbench("\\set r random(0, 999)\nINSERT INTO $table (a, b, c, d) VALUES (:r, :r + random() * 50, :r / 50, now() - :r * interval '2 h')",
		qw(-c 4 -j 2 -T), $seconds);
}

sub single_row_us { return 1e6 * 4 / (Server::output_of(single_rows($_[0], 1)) =~ /tps = (\S+)/)[0] }
sub planning_us { return 1000 * ($session->sql("EXPLAIN (SUMMARY) SELECT * FROM $_[0] WHERE $filter") =~ /Planning Time: (\S+)/)[0] }

sub planning_under_load
{
	my ($table) = @_;
	my $load = single_rows($table, 6);
	my @times = map { sleep 0.005; planning_us($table) } 1 .. 900;
	Server::output_of($load);
	return \@times;
}

sub planning_after_updates
{
	my ($table) = @_;
	$session->sql("BEGIN; UPDATE $table SET a = a + 1 WHERE id <= 15000");
	my $time = median(map { planning_us($table) } 1 .. 200);
	$session->sql('ROLLBACK');
	return $time;
}

for my $fsync (qw(off on))
{
	$session = $server->configure(fsync => $fsync)->stop->start->session;
	$session->sql('COPY (' . rows_sql(300_000) . ") TO '$file'");
	make_tables('TABLE');
	heading "Writes to four columns, fsync $fsync";
	table_head 'Work', 'Twin', 'With a statistic', 'Ratio';
	compare 'Planning in a transaction that has updated 15,000 rows, µs', 5, \&planning_after_updates if $fsync eq 'off';
	compare 'Single-row INSERT from 4 clients, µs', 7, \&single_row_us;

	my @times = map { planning_under_load($_) } qw(twin tracked);
	for my $share (0.5, 0.99)
	{
		my @figures = map { quantile($share, @$_) } @times;
		row 'Planning under that load, ' . ($share == 0.5 ? 'median' : '99th percentile') . ', µs', (map { figure($_) } @figures), figure($figures[1] / $figures[0]);
	}

	make_tables('TABLE');
	compare 'INSERT of 300,000 rows, ms', 3, sub { 1000 * seconds($session, "INSERT INTO $_[0] (a, b, c, d) " . rows_sql(300_000)) };
	compare 'COPY of 300,000 rows, ms', 3, sub { 1000 * seconds($session, "COPY $_[0] (a, b, c, d) FROM '$file'") };
}

make_tables('UNLOGGED TABLE');
compare 'Single-row INSERT into an unlogged table, µs', 5, \&single_row_us;

# The transaction stays open while its memory is read.
$session->sql('BEGIN; INSERT INTO tracked (a, b, c, d) ' . rows_sql(2_000_000));
printf "\ndctsel's own memory in a transaction of 2 million rows: %s MB\n",
  $session->sql("SELECT round(sum(total_bytes) / 1048576.0, 1) FROM pg_backend_memory_contexts WHERE name LIKE 'dctsel%'");
