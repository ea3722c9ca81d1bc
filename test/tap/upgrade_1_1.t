# What a real build of version 1.1 has stored opens whole, pending changes included.
use strict;
use warnings;

use Test::More;

use Release;
use Testing;

my $release = Release->new('90a1f84');
my $server = Server->new(max_prepared_transactions => 2, autovacuum => 'off', 'dctsel.max_workers' => 0);
my @tables = qw(t classic unlogged);
$server->sql(make_table('t', 20_000, '') . make_table('classic', 20_000, "method => 'classic', sample_rows => 0") . make_table('frozen', 20_000, 'incremental => false')
	  . make_table('unlogged', 20_000, '') . 'ALTER TABLE unlogged SET UNLOGGED; ANALYZE t; ANALYZE t');

# Entries that a version carries, entries in pages of the queue and in the slot, and a candidate.
$server->sql('BEGIN;' . join('', map { "INSERT INTO $_ SELECT 0, 6, 2000 FROM generate_series(1, 50);" } @tables) . "PREPARE TRANSACTION 'across'; ANALYZE classic");
for my $table (@tables)
{
	$server->sql("INSERT INTO $table VALUES (0, 5, 2000);" x 300 . "INSERT INTO $table " . make_rows(1, 4000) . "; DELETE FROM $table WHERE id = 77;"
		  . "BEGIN; INSERT INTO $table VALUES (0, 5, 2000); ROLLBACK");
}
my $report = 'SELECT relation, options, state, rows, pending_changes, size_bytes, last_build FROM dctsel.stats';
my $estimates = join '', map { "SELECT round(dctsel.estimate('$_', '$FILTER')), round(dctsel.estimate('$_', 'a < 10 AND b > 1000'));" } @tables, 'frozen';
my $false_counts = join ' UNION ALL ', map { "SELECT relation FROM dctsel.stats WHERE relation = '$_'::regclass AND state = 'current' AND rows <> (SELECT count(*) FROM $_)" } @tables;
my ($expected, $estimated) = map { $server->sql($_) } $report, $estimates;
is $server->sql("SELECT extversion, (SELECT sum(pending_changes) > 12000 FROM dctsel.stats) FROM pg_extension WHERE extname = 'dctsel'"), '1.1|t', 'version 1.1 has changes pending';

my $veteran = $server->session;
$veteran->sql("SELECT FROM t WHERE $FILTER LIMIT 0");
$release->install_today;
for my $when ('before', 'after')
{
	$server->sql('ALTER EXTENSION dctsel UPDATE') if $when eq 'after';
	is $server->sql($report), $expected, "$when the update every statistic is current, with its pending changes";
	my @old = split /[|\n]/, $estimated;
	my @new = split /[|\n]/, $server->sql($estimates);
	is_deeply [ grep { abs($new[$_] - $old[$_]) > 0.05 * $old[$_] + 1 } 0 .. $#old ], [], 'and estimates as it did';
}

# Both libraries append to the same queues, in turns.
for my $table (@tables)
{
	$_->sql("INSERT INTO $table VALUES (0, 5, 2000); INSERT INTO $table " . make_rows(1, 3000)) for ($server, $veteran) x 2, $server;
}
$server->sql("COMMIT PREPARED 'across'");
becomes_true $server, $_, "$_ counts the writes of both libraries, and one that was prepared before" for @tables;
is_exact $server, 'classic', 'with their values';
is_quiet $server;

$veteran->sql('BEGIN; ANALYZE t');
$server->sql('INSERT INTO t VALUES (0, 0, 0)');
$veteran->sql('COMMIT');
is $server->sql($false_counts), '', 'a build by the old library makes no false "current"';
undef $veteran;

$server->configure('dctsel.max_workers' => 2)->stop('immediate')->start;
$server->sql("INSERT INTO $_ " . make_rows(1, 20_000)) for @tables;
ok $server->eventually('SELECT sum(pending_changes) = 0 FROM dctsel.stats'), 'the worker folds what was pending';
becomes_true $server, $_, "and $_ has its rows" for @tables;
done_testing;
