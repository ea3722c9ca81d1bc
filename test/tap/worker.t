# The background worker: it comes when needed, gives way, and its absence is safe.
use strict;
use warnings;

use Test::More;

use Testing;

my $server = Server->new(autovacuum => 'off');
my $workers = "(SELECT count(*) FROM pg_stat_activity WHERE backend_type = 'dctsel worker')";
my $single_rows = "INSERT INTO t VALUES (0, floor(random() * 1000), -1)";

$server->sql(make_table('t', 20_000, ''));
is_near $server->rows("t WHERE $FILTER"), 2000, "a new connection's first plan has the estimate";

my $reader = $server->session;
$reader->rows("t WHERE $FILTER");
$server->sql('INSERT INTO t SELECT i, 5, 2000 FROM generate_series(1, 20) i');
$reader->sql('SELECT pg_sleep(1.1)');
is_near $reader->rows('t WHERE a < 10 AND b > 1000'), 20, 'another connection plans with a write a second later';

Server::output_of($server->pgbench($single_rows, qw(-c 2 -t 15000)));
ok $server->eventually('SELECT pending_changes < 1000 AND drift < 1 FROM dctsel.stats'), 'the worker folds and rebuilds';
cmp_ok $server->sql("SELECT pg_total_relation_size('dctsel.spectra')"), '<', 4e6, 'and vacuums';
$server->sql('REFRESH MATERIALIZED VIEW dctsel.spectra');
ok $server->eventually("SELECT state = 'current' FROM dctsel.stats"), 'and builds again what a REFRESH of the store has emptied';
ok $server->eventually("SELECT $workers = 0"), 'and leaves';

# An expression that is slow in the worker keeps it rebuilding until someone wants it out of the way.
$server->sql('CREATE DATABASE busy');
my $busy = $server->in('busy');
$busy->sql(<<'SQL' . make_table('t', 20_000));
CREATE EXTENSION dctsel;
CREATE FUNCTION slow(a int) RETURNS int IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_sleep(0.003) WHERE current_setting('application_name') = '';
    RETURN a;
END $$;
SQL

sub keep_busy
{
	$busy->sql("SELECT dctsel.analyze('t', '{(slow(a)),b}', build => false)");
	return $server->eventually("SELECT count(*) = 1 FROM pg_stat_activity WHERE query LIKE 'dctsel: rebuilding%' AND wait_event = 'PgSleep'");
}

ok keep_busy(), 'a worker is rebuilding';
ok $server->eventually('SELECT count(*) = 1 FROM pg_stat_progress_analyze WHERE sample_blks_total > 0'), 'and reports its progress';
is $busy->errors("SET lock_timeout = '20ms'; $single_rows"), '', 'which keeps no writer waiting';
is $busy->errors("SET lock_timeout = '20s'; ALTER TABLE t ADD c int"), '', 'it gives way to DDL';
ok keep_busy(), 'again';
is $busy->errors("SET lock_timeout = '20s'; ANALYZE t"), '', 'to ANALYZE';
ok keep_busy(), 'again';
is $server->errors('CREATE DATABASE copy TEMPLATE busy'), '', 'to CREATE DATABASE';
ok keep_busy(), 'again';
$server->sql("SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity WHERE backend_type = 'dctsel worker'");
ok keep_busy(), 'a worker that is terminated is replaced';
is $server->errors('DROP DATABASE busy'), '', 'and to DROP DATABASE';
is_near $server->in('copy')->sql("ANALYZE t; SELECT dctsel.estimate('t', 'slow(a) < 100 AND b < 330')"), 2000, 'a copy of a database has its statistics';

$server->configure('dctsel.max_backlog' => '128kB')->stop->start;
$server->sql('VACUUM FULL dctsel.deltas');
my $long = $server->session;
$long->sql('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT');
Server::output_of($server->pgbench($single_rows, qw(-t 5000)));
is $server->sql('SELECT state FROM dctsel.stats'), 'stale', 'a long transaction lets the backlog fill';
$long->sql('COMMIT');
ok $server->eventually("SELECT state = 'current' AND rows = (SELECT count(*) FROM t) FROM dctsel.stats"), 'and once it ends the worker catches up';
ok $server->eventually("$single_rows; SELECT state = 'current' AND pending_changes > 0 FROM dctsel.stats, pg_sleep(0.5)"), 'and writes are recorded again';

$server->configure(max_worker_processes => 0)->stop->start;
$server->sql("VACUUM FULL dctsel.deltas; SELECT dctsel.analyze('t')");
Server::output_of($server->pgbench($single_rows, qw(-c 2 -t 200)));
is $server->sql("SELECT state, pending_changes FROM dctsel.stats"), 'current|400', 'with no worker, changes stay pending';
like $server->log, qr/could not start its background worker/, 'and the log says why';
Server::output_of($server->pgbench($single_rows, qw(-t 20000)));
is $server->sql('SELECT state FROM dctsel.stats'), 'stale', 'past the limit the statistic is stale';
$server->sql('INSERT INTO t ' . make_rows(1, 5000)) for 1 .. 10;
cmp_ok $server->sql("SELECT pg_relation_size('dctsel.deltas')"), '<', 200_000, 'and the backlog has stopped growing, for new connections too';

$server->configure(autovacuum => 'on', autovacuum_naptime => 1)->stop->start;
ok $server->eventually(<<"SQL"), 'auto-analyze then catches up';
UPDATE t SET id = id WHERE (SELECT state <> 'current' FROM dctsel.stats) AND a < 200;
SELECT state = 'current' FROM dctsel.stats, pg_sleep(1)
SQL

my $built = $server->sql("ALTER TABLE t SET (autovacuum_analyze_scale_factor = 0); VACUUM ANALYZE t; VACUUM dctsel.deltas; SELECT last_build FROM dctsel.stats");
$server->sql('INSERT INTO t ' . make_rows(1, 100));
ok $server->eventually("SELECT pending_changes = 0 AND last_build = '$built' FROM dctsel.stats"), 'auto-analyze folds, and does not rebuild without need';
is_quiet $server;
done_testing;
