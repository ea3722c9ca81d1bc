# What a connection pays for its first plans, in time and memory, against twin tables with no statistic.
use strict;
use warnings;

use Bench;

my $PARTITIONS = 2000;

my $server = bench_server(max_locks_per_transaction => 1024);

# The milliseconds that a new connection takes for the statements.
sub first_ms
{
	my $now = 'SELECT extract(epoch FROM clock_timestamp())';
	my @lines = split /\n/, $server->sql("$now;\n$now;\n$_[0];\n$now");
	return 1000 * ($lines[-1] - $lines[1]);
}

for my $table (qw(twin covered))
{
	$server->sql("SET seed = 0.5; CREATE TABLE $table AS SELECT i AS id, (r * 1000)::int AS a, r * 1000 + random() * 50 AS b,"
		  . " floor(r * 20)::int AS c, now() - r * interval '100 days' AS d FROM (SELECT i, random() AS r FROM generate_series(1, 300000) i) s;"
		  . "ALTER TABLE $table ADD PRIMARY KEY (id); VACUUM ANALYZE $table");
}
$server->sql("SELECT dctsel.analyze('covered', '{a,b,c,d}')");

# Every server has this library, which is tiny and defines no settings.
my $plan = 'EXPLAIN SELECT * FROM %s WHERE a < 300 AND b > 250 AND c < 7';
my @ways = (
	[ 'Planning on the twin', sprintf $plan, 'twin' ],
	[ 'The same after loading a tiny library', "LOAD 'utf8_and_iso8859_1'\\; " . sprintf $plan, 'twin' ],
	[ 'The same after loading dctsel', "LOAD 'dctsel'\\; " . sprintf $plan, 'twin' ],
	[ 'Planning on the covered table, which loads dctsel', sprintf $plan, 'covered' ]);
my @runs = map { [ map { first_ms($_->[1]) } @ways ] } 1 .. 101;

heading "A connection's first statement";
table_head 'Work', 'Milliseconds', 'More than on the twin';
for my $way (0 .. $#ways)
{
	row $ways[$way][0], figure(median(map { $_->[$way] } @runs)), figure(median(map { $_->[$way] - $_->[0] } @runs));
}

for my $table (qw(parted_twin parted))
{
	$server->sql("CREATE TABLE $table (k int, a int, b int) PARTITION BY HASH (k);"
		  . join('', map { "CREATE TABLE ${table}_$_ PARTITION OF $table FOR VALUES WITH (MODULUS $PARTITIONS, REMAINDER $_);" } 0 .. $PARTITIONS - 1)
		  . "INSERT INTO $table SELECT i, i % 5000, i % 5000 + i % 700 FROM generate_series(1, 2000000) i; VACUUM ANALYZE $table");
}
$server->sql("SELECT dctsel.analyze('parted', '{a,b}')");

# The first plan's milliseconds, the megabytes after it, and both again once such plans are frequent.
sub over_partitions
{
	my ($table) = @_;
	my $session = $server->session;
	my $planning = sub { ($session->sql("EXPLAIN (SUMMARY) SELECT * FROM $table WHERE a BETWEEN 100 AND 600 AND b < 700") =~ /Planning Time: (\S+)/)[0] };
	my $memory = sub { $session->sql('SELECT sum(total_bytes) / 1048576 FROM pg_backend_memory_contexts') };
	return [ $planning->(), $memory->(), median(map { $planning->() } 1 .. 5), $memory->() ];
}

heading "A plan over $PARTITIONS partitions";
table_head 'Measure', 'Twin', 'Covered', 'Ratio';
@runs = map { [ map { over_partitions($_) } qw(parted_twin parted) ] } 1 .. 7;
my @measures = ('The first plan, ms', "The connection's memory after it, MB", 'Five more plans at once, the median, ms', 'The memory after those, MB');
for my $measure (0 .. $#measures)
{
	my ($twin, $covered) = map { my $side = $_; median(map { $_->[$side][$measure] } @runs) } 0, 1;
	row $measures[$measure], figure($twin), figure($covered), figure($covered / $twin);
}
