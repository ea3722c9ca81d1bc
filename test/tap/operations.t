# What a DBA does beside covered tables: nobody waits or fails, and "current" stays true.
use strict;
use warnings;

use Test::More;

use Testing;

my $server = Server->new(max_prepared_transactions => 2, autovacuum => 'off', lock_timeout => '60s');
$server->sql(make_table('t', 20_000, '') . make_table('other', 20_000, '') . 'CREATE ROLE app LOGIN; GRANT CREATE ON SCHEMA public TO app');
my ($user, $admin) = map { $server->session } 1 .. 2;
my $state = sub { $server->sql("SELECT state FROM dctsel.stats WHERE relation = '$_[0]'::regclass") };

sub someone_waits { return $server->eventually('SELECT count(*) > 0 FROM pg_locks WHERE NOT granted') }

subtest 'REINDEX CONCURRENTLY beside a prepared and an open transaction' => sub {
	$server->sql('BEGIN; INSERT INTO t ' . make_rows(1, 5000) . "; PREPARE TRANSACTION 'held'");
	$user->sql('BEGIN; TRUNCATE other; INSERT INTO other ' . make_rows(1, 10_000));
	is $server->errors('REINDEX SCHEMA CONCURRENTLY dctsel'), '', 'does not wait';
	$server->sql('INSERT INTO t ' . make_rows(1, 2000));
	ok $server->eventually("SELECT dctsel.estimate('t', 'true') = 22000"), 'the prepared rows do not count yet';
	$user->sql("COMMIT; COMMIT PREPARED 'held'");
	is $state->($_), 'current', "$_ has missed nothing" for qw(t other);
	becomes_true $server, $_, "and $_ has its rows" for qw(t other);
};

for my $command ('VACUUM FULL', 'REINDEX DATABASE postgres')
{
	subtest "$command beside a load" => sub {
		$server->sql('CREATE INDEX load_index ON t (id)');
		$user->sql("BEGIN; LOCK t; DELETE FROM t; SELECT dctsel.analyze('t')");
		$admin->begin($command);
		ok someone_waits(), 'waits for the table';
		is $server->errors("INSERT INTO other VALUES (0, 0, 0); SELECT FROM other WHERE $FILTER"), '', 'other tables are not held up';
		is $user->try('TRUNCATE t; INSERT INTO t ' . make_rows(1, 20_000) . '; ANALYZE t; COMMIT'), '', 'the load commits';
		is $admin->result, '', 'and so does the command';
		becomes_true $server, 't', 'the count is true';
		$server->sql('DROP INDEX load_index');
	};
}

subtest 'refreshing every materialized view' => sub {
	my $loop = <<'SQL';
DO $$ DECLARE v record; BEGIN
    FOR v IN TABLE pg_matviews LOOP EXECUTE format('REFRESH MATERIALIZED VIEW %I.%I', v.schemaname, v.matviewname); END LOOP;
END $$
SQL
	is $server->errors("SET ROLE app; CREATE MATERIALIZED VIEW report AS SELECT 1; $loop"), '', 'works for a non-superuser';
	$admin->sql("BEGIN; $loop");
	is $server->errors('INSERT INTO t VALUES (0, 0, 0)'), '', "and a superuser's holds up no commit";
	$admin->sql('COMMIT');
	is $state->('t'), 'current', 'or statistic';
};

subtest 'scripts that touch every sequence' => sub {
	my $report = 'SELECT relation, state, rows FROM dctsel.stats';
	my $before = $server->sql($report);
	for my $role (qw(app postgres))
	{
		for my $command ('SELECT last_value FROM %s', 'SELECT setval(%L, 1)', 'SELECT nextval(%L)', 'ALTER SEQUENCE %s RESTART', 'ALTER SEQUENCE %s AS int CACHE 5',
			'ALTER SEQUENCE %s SET LOGGED', 'ALTER TABLE %s OWNER TO CURRENT_USER', 'GRANT USAGE ON %s TO app')
		{
			is $server->errors("SET client_min_messages = error; SET log_min_messages = error; SET ROLE $role;"
				  . "SELECT format('$command', oid::regclass) FROM pg_class WHERE relkind = 'S' \\gexec"), '', "$command, as $role";
		}
	}
	is $server->sql($report), $before, 'and the statistics are as they were';
};

subtest 'renaming what is in the schema' => sub {
	for ([ 'SCHEMA dctsel RENAME TO aside', 'SCHEMA aside RENAME TO dctsel' ],
		[ 'SEQUENCE dctsel.store RENAME TO aside', 'SEQUENCE dctsel.aside RENAME TO store' ],
		[ 'SEQUENCE dctsel.store SET SCHEMA public', 'SEQUENCE public.store SET SCHEMA dctsel' ],
		[ 'FUNCTION dctsel.track RENAME TO aside', 'FUNCTION dctsel.aside RENAME TO track' ],
		[ 'FUNCTION dctsel.spec RENAME TO aside', 'FUNCTION dctsel.aside RENAME TO spec' ])
	{
		$server->sql($_) for "ALTER $_->[0]", 'INSERT INTO t VALUES (0, 0, 0)', "ALTER $_->[1]";
		becomes_true $server, 't', "a write counts after ALTER $_->[0]";
	}
};

subtest 'a full backlog' => sub {
	my $overflow = "SET LOCAL dctsel.max_backlog = '8kB'; INSERT INTO t " . make_rows(1, 20_000);
	$user->sql("BEGIN; $overflow; PREPARE TRANSACTION 'lost'");
	is $state->('t'), 'stale', 'makes its statistic stale';
	is $state->('other'), 'current', 'and no other';
	$server->sql('ANALYZE t');
	is $state->('t'), 'stale', 'which no build mends while the lost rows may still commit';
	$server->stop('immediate')->start->sql("COMMIT PREPARED 'lost'");
	($user, $admin) = map { $server->session } 1 .. 2;
	my $rows = $server->sql('SELECT count(*) FROM t');
	ok $server->eventually("SELECT dctsel.estimate('t', 'true') = $rows"), 'planning alone has it rebuilt after that';

	$user->sql("BEGIN; $overflow; COMMIT; BEGIN; TRUNCATE t; $overflow; COMMIT");
	is $server->sql("SELECT state = 'stale' OR rows = 20000 FROM dctsel.stats WHERE relation = 't'::regclass"), 't', 'TRUNCATE hides no later loss';
	becomes_true $server, 't', 'and the reload is counted in the end';

	$admin->sql('BEGIN; SELECT pg_current_xact_id()');
	$user->sql("BEGIN; $overflow; COMMIT");
	becomes_true $server, 't', 'a long transaction on other tables does not delay the rebuild';
	$admin->sql('COMMIT');
};

subtest 'a synchronous standby that is away' => sub {
	$server->sql(make_table('unlogged', 20_000, '') . 'ALTER TABLE unlogged SET UNLOGGED');
	my $temporary = $server->session;
	$temporary->sql('CREATE TEMP TABLE stage (LIKE t INCLUDING ALL)');
	$server->configure(synchronous_standby_names => 'away', synchronous_commit => 'local')->control('reload');
	$server->eventually("SELECT current_setting('synchronous_standby_names') = 'away'");
	$user->begin("BEGIN; SET LOCAL synchronous_commit = on; SET LOCAL dctsel.max_backlog = '8kB'; INSERT INTO t " . make_rows(1, 20_000) . '; COMMIT');
	ok $server->eventually("SELECT count(*) = 1 FROM pg_stat_activity WHERE wait_event = 'SyncRep'"), 'holds up a commit that has lost its rows';
	is $server->sql("ANALYZE t; SELECT state FROM dctsel.stats WHERE relation = 't'::regclass"), 'stale', 'so a build meanwhile is stale';

	# A commit that had written WAL would wait here for ever.
	my $writes = join '', map { "INSERT INTO $_ VALUES (0, 0, 0); INSERT INTO $_ " . make_rows(1, 3000) . "; DELETE FROM $_ WHERE id < 9;" } qw(unlogged stage);
	$temporary->begin("SET synchronous_commit = on; $writes SET application_name = 'finished'");
	ok $server->eventually("SELECT count(*) = 1 FROM pg_stat_activity WHERE application_name = 'finished'"), 'but none on unlogged or temporary tables';

	$server->configure(synchronous_standby_names => '')->control('reload');
	$_->result for $user, $temporary;
	becomes_true $server, $_, "$_ is true afterwards" for qw(t unlogged);
};

subtest 'loads into temporary copies' => sub {
	my $sizes = "SELECT pg_relation_size('dctsel.store'), pg_relation_size('dctsel.unlogged_store')";
	$server->eventually("SELECT count(*) = 0 FROM pg_stat_activity WHERE backend_type = 'dctsel worker'");
	my $before = $server->sql($sizes);
	$server->sql('BEGIN; CREATE TEMP TABLE stage (LIKE other INCLUDING ALL) ON COMMIT DROP; INSERT INTO stage TABLE other; COMMIT;' x 20);
	is $server->sql($sizes), $before, 'leave nothing in the store';
	is $state->('other'), 'current', 'and the real table current';
};

subtest 'a restart' => sub {
	my $report = 'SELECT relation, state, rows, last_build FROM dctsel.stats WHERE relation IN (\'other\', \'unlogged\') ORDER BY 1';
	my $before = $server->sql("ANALYZE other, unlogged; INSERT INTO other VALUES (0, 0, 0); INSERT INTO unlogged VALUES (0, 0, 0); $report");
	is $server->stop->start->sql($report), $before, 'loses no pending change, and needs no rebuild';
	$server->stop('immediate')->start->sql('INSERT INTO unlogged ' . make_rows(1, 30_000));
	becomes_true $server, 'unlogged', 'an unlogged table that is filled again after a crash is rebuilt';
	($user, $admin) = map { $server->session } 1 .. 2;
};

subtest 'removal beside a writer' => sub {
	$admin->sql('SET client_min_messages = warning');
	for my $ending (qw(ROLLBACK COMMIT))
	{
		$user->sql('BEGIN; INSERT INTO t VALUES (0, 0, 0)');
		$admin->begin("BEGIN; DROP SCHEMA dctsel CASCADE; $ending");
		ok someone_waits(), 'waits for the writer';
		is $user->try('INSERT INTO t ' . make_rows(1, 3000) . '; COMMIT'), '', 'who commits';
		is $admin->result, '', "and it ends with $ending";
		is $state->('t'), 'current', 'having lost no write' if $ending eq 'ROLLBACK';
		becomes_true $server, 't', 'as the count shows' if $ending eq 'ROLLBACK';
	}
};

subtest 'removal beside a first statistic' => sub {
	$server->sql('CREATE EXTENSION dctsel');
	$user->sql('BEGIN;' . make_table('fresh', 1000, ''));
	$admin->begin('DROP EXTENSION dctsel CASCADE');
	ok someone_waits(), 'waits for it';
	is $user->try('COMMIT') . $admin->result, '', 'both succeed';
	is $server->errors("INSERT INTO fresh VALUES (0, 0, 0); SELECT FROM fresh WHERE $FILTER"), '', 'and the table works';
};
is_quiet $server;
done_testing;
