# Writers race random admin commands, crashes and a promotion.  The same is played without dctsel, to
# learn which errors are PostgreSQL's own.  SEED picks another history, and ROUNDS a longer one.
use strict;
use warnings;

use List::Util qw(uniq);
use Test::More;

use Testing;

my $seed = $ENV{SEED} // 1999;
my @tables = qw(t0 t1 t2);

# Each client has its own rows, so none waits for another.  One transaction in ten has next to no backlog.
# No \if is nested, since older releases of pgbench then run the wrong branch.
my $writer = <<'SQL';
\set t random(0, 2)
\set id :client_id + 4 * random(0, 999)
\set kind random(1, 20)
\set name random(1, 1000000000)
\set many random(1, 3) * random(0, 1) * random(0, 1) * random(0, 1) * 200 + 1
BEGIN;
\if :kind % 10 = 0
SET LOCAL dctsel.max_backlog = '8kB';
\endif
INSERT INTO t:t SELECT :id, i % 1000, 3 * (i % 1000) FROM generate_series(:id, :id + :many - 1) i;
SAVEPOINT s;
UPDATE t:t SET a = (a + 1) % 1000 WHERE id = :id;
DELETE FROM t:t WHERE id BETWEEN :id - 40 AND :id - 1 AND id % 4 = :client_id;
EXPLAIN SELECT FROM t:t WHERE a < 100 AND b < 330;
\if :kind % 3 = 0
ROLLBACK TO s;
\endif
\if :kind > 13
PREPARE TRANSACTION 'p:name';
\sleep 5 ms
\endif
\if :kind > 13 AND :kind % 3 = 1
ROLLBACK PREPARED 'p:name';
\elif :kind > 13
COMMIT PREPARED 'p:name';
\elif :kind = 1
ROLLBACK;
\else
COMMIT;
\endif
SQL

# @ stands for a table.
my @commands = (
	'ANALYZE @', 'BEGIN; ANALYZE @; ROLLBACK', 'VACUUM @', 'VACUUM FULL @', 'CLUSTER @ USING @_id', 'CHECKPOINT',
	'REINDEX TABLE CONCURRENTLY @', 'REINDEX SCHEMA public', 'TRUNCATE @', 'BEGIN; TRUNCATE @; ROLLBACK',
	'BEGIN; TRUNCATE @; INSERT INTO @ ' . make_rows(1, 3000) . "; PREPARE TRANSACTION 'load'; COMMIT PREPARED 'load'",
	'ALTER TABLE @ SET UNLOGGED; SELECT pg_sleep(0.05); ALTER TABLE @ SET LOGGED',
	'ALTER TABLE @ DISABLE TRIGGER ALL; SELECT pg_sleep(0.05); ALTER TABLE @ ENABLE TRIGGER ALL',
	'ALTER TABLE @ ALTER a TYPE int', 'ALTER TABLE @ ALTER b TYPE bigint; ALTER TABLE @ ALTER b TYPE int',
	'SELECT pg_sleep(0.3)');
my @own_commands = (
	"SELECT dctsel.analyze('\@')", "SELECT dctsel.analyze('\@', '{a,b}', budget_kb => 8, build => false)",
	"SELECT dctsel.drop('\@', '{a,b}'); SELECT dctsel.analyze('\@', '{a,b}')",
	'BEGIN; ALTER SEQUENCE dctsel.store OWNER TO CURRENT_USER; SELECT pg_sleep(0.05); COMMIT',
	"SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity WHERE backend_type = 'dctsel worker'");

my ($checked, @false_counts) = (0);

# The lock waits for the writers that are under way.  Without it there must be none.
sub check_counts
{
	my ($server, $table, $when, $lock) = @_;
	my $rows = $server->sql('BEGIN;' . ($lock ? "LOCK $table IN SHARE MODE;" : '')
		  . "SELECT rows - (SELECT count(*) FROM $table) FROM dctsel.stats WHERE relation = '$table'::regclass AND state = 'current'; COMMIT");
	$checked += split /\n/, $rows;
	push @false_counts, "$table is off by $rows $when" if $rows =~ /[1-9]/;
	return;
}

# Returns the writers, which are still running.
sub race
{
	my ($server, $with_dctsel) = @_;
	my $load = $server->pgbench($writer, qw(-c 4 -R 150 -T 600 --random-seed), 1 + int rand 1e6);
	my @choices = (@commands, map { $with_dctsel ? $_ : 'SELECT' } @own_commands);
	for (1 .. 20)
	{
		my $table = $tables[ rand @tables ];
		my $command = $choices[ rand @choices ] =~ s/@/$table/gr;
		$server->errors($command);
		check_counts($server, $table, "after $command", 1) if $with_dctsel;
	}
	return $load;
}

sub finish_prepared
{
	my ($server, $with_dctsel, $when) = @_;
	check_counts($server, $_, $when) for $with_dctsel ? @tables : ();
	$server->sql("COMMIT PREPARED '$_'") for split /\n/, $server->sql('SELECT gid FROM pg_prepared_xacts');
	check_counts($server, $_, "$when and its prepared transactions") for $with_dctsel ? @tables : ();
	return;
}

# Returns the server that is left, and the kinds of errors and warnings in the logs.
sub play
{
	my ($with_dctsel) = @_;
	srand $seed;
	my $primary = Server->blank->initdb->configure(max_prepared_transactions => 8, wal_keep_size => '1GB', autovacuum_naptime => 1)->start;
	$primary->sql('CREATE EXTENSION dctsel') if $with_dctsel;
	$primary->sql(make_table($_, 4000, $with_dctsel ? '' : undef) . "CREATE INDEX ${_}_id ON $_ (id)") for @tables;
	$primary->sql("SELECT dctsel.analyze('t0', '{id,b}', method => 'classic', coefficients => 100)") if $with_dctsel;
	my $standby = $primary->standby(wal_retrieve_retry_interval => '100ms');

	for my $round (1 .. $ENV{ROUNDS} // 2)
	{
		my $load = race($primary, $with_dctsel);
		$primary->stop('immediate');
		Server::finish($load);

		# In one round the standby compares each of the store's pages with the primary's.
		$primary->configure(wal_consistency_checking => $round == 1 ? 'generic' : '')->start;
		finish_prepared($primary, $with_dctsel, 'after a crash');
		$standby->catch_up($primary) or die 'the standby did not catch up';
		check_counts($standby, $_, 'on the standby') for $with_dctsel ? @tables : ();
	}
	my $load = race($primary, $with_dctsel);
	$primary->stop('immediate');
	Server::finish($load);
	finish_prepared($standby->control('promote'), $with_dctsel, 'after the promotion');
	return $standby, uniq map { s/\d+/N/gr } ($primary->log . $standby->log) =~ /\b((?:ERROR|WARNING|PANIC):.*|terminated by signal.*)/g;
}

my ($control, @usual) = play(0);
$control->stop('immediate');
my ($server, @seen) = play(1);

# A crash may warn its backends, and whether autovacuum is in a command's way is chance.
my %is_usual = map { $_ => 1 } @usual;
is_deeply [ grep { !$is_usual{$_} && !/terminating connection|canceling autovacuum/ } @seen ], [], 'there is no error that the control lacks';
is_deeply \@false_counts, [], 'a statistic that is current has the true count';
cmp_ok $checked, '>', 10, 'and many were current';
becomes_true $server, $_, "$_ ends up current" for @tables;
SKIP: {
	skip 'amcheck is not installed', 1 if !$server->sql("SELECT name FROM pg_available_extensions WHERE name = 'amcheck'");
	is $server->run(qw(pg_amcheck --install-missing --heapallindexed)) . $server->sql("SELECT * FROM verify_heapam('dctsel.store')"), '', 'amcheck finds nothing';
}
done_testing;
