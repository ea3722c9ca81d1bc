# A seeded random history of writes from three connections, against a recomputation.
use strict;
use warnings;

use Test::More;

use Testing;

my $server = Server->new(max_prepared_transactions => 4);
$server->sql(make_table('t', 5000, "sample_rows => 0, method => 'classic', coefficients => 200")
	  . "SELECT dctsel.analyze('t', '{id,b}', sample_rows => 0)");
my @sessions = map { $server->session } 0 .. 2;
my ($next_id, $prepared) = (5001, 0);
srand 1999;

# Each connection changes only its own third of the rows, so none waits for another.
sub write_sql
{
	my ($own) = @_;
	my $count = (1, 1, 1, 7, 60, 900)[ rand 6 ];
	my $some = sprintf 'id %% 3 = %d AND id BETWEEN %d AND %2$d + %d', $own, rand $next_id, 3 * $count;
	my $kind = rand 3;

	return "UPDATE t SET a = (a + 17) % 1000, b = nullif(b, 300) WHERE $some" if $kind < 1;
	return "DELETE FROM t WHERE $some" if $kind < 2;
	$next_id += $count;
	return 'INSERT INTO t ' . make_rows($next_id - $count, $next_id - 1);
}

for my $round (1 .. 8)
{
	my @depths = (0) x @sessions;
	for (1 .. 150)
	{
		my $s = int rand @sessions;
		my $choice = $depths[$s] ? rand 20 : -1;
		my @steps = (
			[ 0, 'BEGIN ISOLATION LEVEL ' . ('READ COMMITTED', 'REPEATABLE READ')[ rand 2 ], 1 ],
			[ 10, write_sql($s), $depths[$s] ],
			[ 13, "SAVEPOINT s", $depths[$s] + 1 ],
			[ 14.5, $depths[$s] > 1 ? ('ROLLBACK TO s', $depths[$s]) : ('ROLLBACK', 0) ],
			[ 16, $depths[$s] > 1 ? ('RELEASE s', $depths[$s] - 1) : ('COMMIT', 0) ],
			[ 17, "PREPARE TRANSACTION 'p'; " . (++$prepared % 3 ? 'COMMIT' : 'ROLLBACK') . " PREPARED 'p'", 0 ],
			[ 20, 'COMMIT', 0 ]);
		my ($step) = grep { $choice < $_->[0] } @steps;
		$sessions[$s]->sql($step->[1]);
		$depths[$s] = $step->[2];
		$server->sql('ANALYZE t') if rand 150 < 1;
	}
	$_->sql('COMMIT') for @sessions;
	$server->sql('INSERT INTO t ' . make_rows(-70_000, -1) . '; DELETE FROM t WHERE id < -10') if $round == 3;
	$server->sql('TRUNCATE t') if $round == 6;
	is_exact $server, 't', "round $round";
}

# A large write is summed on the basis that it finds, which a rebuild under way is about to replace.
$server->configure('dctsel.max_workers' => 0)->stop->start;
my $builder = $server->session;
my $state = "SELECT state FROM dctsel.stats WHERE method = 'classic'";
$server->sql('ANALYZE t; INSERT INTO t SELECT 0, i, -i FROM generate_series(1, 3000) i');
$builder->sql("BEGIN; SELECT dctsel.analyze('t')");
is $server->sql('INSERT INTO t ' . make_rows(-70_000, -1) . "; $state"), 'current', 'a write that overlaps a rebuild counts at first';
is $builder->sql("COMMIT; $state"), 'stale', 'and when that commits, it is known not to fit';
$server->sql('ANALYZE t');
is_exact $server, 't', 'until the next';
done_testing;
