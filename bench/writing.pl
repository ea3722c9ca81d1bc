# What the triggers cost a writer, against a twin table with a primary key and no statistic.
use strict;
use warnings;

use Time::HiRes qw(sleep);

use Bench;

my $server = bench_server(autovacuum => 'on');
my $session = $server->session;
my $rounds = 7;

sub rows_sql
{
	my ($count) = @_;
	return "SELECT (r * 1000)::int, r * 1000 + random() * 50, floor(r * 20)::int, now() - r * interval '100 days' "
	  . "FROM (SELECT random() AS r FROM generate_series(1, $count)) s";
}

# Each round starts from the same rows, and from a server at rest.
sub prepare
{
	my ($table) = @_;
	$session->sql("SET client_min_messages = warning; DROP TABLE IF EXISTS twin, tracked;"
		  . "CREATE TABLE $table (id bigserial PRIMARY KEY, a int, b float8, c int, d timestamptz);"
		  . "INSERT INTO $table (a, b, c, d) " . rows_sql(500_000) . "; VACUUM ANALYZE $table");
	$session->sql("SELECT dctsel.analyze('tracked', '{a,b,c,d}')") if $table eq 'tracked';
	$session->sql('CHECKPOINT');
	return;
}

sub single_rows
{
	my ($table) = @_;
	return $server->pgbench("\\set r random(0, 999)\nINSERT INTO $table (a, b, c, d) VALUES (:r, :r + random() * 50, :r / 50, now() - :r * interval '2 h')",
		qw(-c 4 -j 2 -T 8));
}

sub planning_under_load
{
	my ($table) = @_;
	my $load = single_rows($table);
	my @times;
	for (1 .. 600)
	{
		sleep 0.01;
		push @times, $session->sql("EXPLAIN (SUMMARY) SELECT * FROM $table WHERE a < 300 AND b > 250 AND c < 7") =~ /Planning Time: (\S+)/;
	}
	Server::output_of($load);
	return @times;
}

sub compare
{
	my ($name, $measure) = @_;
	my @runs = map { [ map { prepare($_); $measure->($_) } qw(twin tracked) ] } 1 .. $rounds;
	row $name, figure(median(map { $_->[0] } @runs)), figure(median(map { $_->[1] } @runs)), figure(median(map { $_->[1] / $_->[0] } @runs));
}

my $file = "$server->{dir}/rows.tsv";
$session->sql('COPY (' . rows_sql(1_000_000) . ") TO '$file'");

heading 'Writes to four columns, fsync off';
table_head 'Work', 'Twin', 'With a statistic', 'Ratio';
compare 'Single-row INSERT from 4 clients, µs', sub { 1e6 * 4 / (Server::output_of(single_rows(@_)) =~ /tps = (\S+)/)[0] };
compare 'INSERT of a million rows, ms', sub { 1000 * seconds($session, "INSERT INTO $_[0] (a, b, c, d) " . rows_sql(1_000_000)) };
compare 'COPY of a million rows, ms', sub { 1000 * seconds($session, "COPY $_[0] (a, b, c, d) FROM '$file'") };

my @times = map { prepare($_); [ map { 1000 * $_ } planning_under_load($_) ] } qw(twin tracked);
for my $share (0.5, 0.99)
{
	my @figures = map { quantile($share, @$_) } @times;
	row 'Planning under the single-row load, ' . ($share == 0.5 ? 'median' : '99th percentile') . ', µs', (map { figure($_) } @figures), figure($figures[1] / $figures[0]);
}

# The transaction stays open while its memory is read.
prepare('tracked');
$session->sql('BEGIN; INSERT INTO tracked (a, b, c, d) ' . rows_sql(10_000_000));
printf "\ndctsel's own memory in a transaction of 10 million rows: %s MB\n",
  $session->sql("SELECT round(sum(total_bytes) / 1048576.0, 1) FROM pg_backend_memory_contexts WHERE name LIKE 'dctsel%'");
