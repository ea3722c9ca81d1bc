# The background worker: it comes when needed, gives way, and its absence is safe.
use strict;
use warnings;

use List::Util qw(max);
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
is_near $reader->rows('t WHERE a < 10 AND b > 1000'), 20, "another connection's next plan has a write";
$server->sql('INSERT INTO t VALUES (0, 5, 2000);' x 40);
$reader->sql('SELECT pg_sleep(1.1)');
is_near $reader->rows('t WHERE a < 10 AND b > 1000'), 60, 'and a stream of writes a second later';

Server::output_of($server->pgbench($single_rows, qw(-c 2 -t 15000)));
ok $server->eventually('SELECT pending_changes < 1000 AND drift < 1 FROM dctsel.stats'), 'the worker folds and rebuilds';
ok $server->eventually("SELECT $workers = 0"), 'and leaves';

SKIP: {
	skip 'transaction_timeout came with PostgreSQL 17', 1 if $server->sql('SHOW server_version_num') < 170_000;
	local $ENV{PGOPTIONS} = '-c transaction_timeout=0';
	$server->sql("ALTER DATABASE postgres SET transaction_timeout = 1; SELECT dctsel.analyze('t', '{a,b}', build => false)");
	becomes_true $server, 't', "a time limit on users' transactions does not end its builds";
	$server->sql('ALTER DATABASE postgres RESET ALL');
}

# Its scans are paced by autovacuum's settings.  At this pace the build would take many seconds.
my $resting = "SELECT count(*) > 0 FROM pg_stat_activity WHERE backend_type = 'dctsel worker' AND wait_event = 'VacuumDelay'";
$server->configure(autovacuum_vacuum_cost_delay => '100ms', autovacuum_vacuum_cost_limit => 1)->stop->start;
$server->sql("SELECT dctsel.analyze('t', '{a,b}', build => false)");
ok $server->eventually($resting), "the worker's build respects the cost delay";
is $server->errors("SET lock_timeout = '5s'; ANALYZE t"), '', 'and gives way while it does';
$server->configure(autovacuum_vacuum_cost_delay => '2ms', autovacuum_vacuum_cost_limit => -1)->stop->start;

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

# A worker that always has work in one database must still leave its post to the others.
$server->configure('dctsel.max_workers' => 1)->stop->start;
my $copy = $server->in('copy');
$copy->sql("SELECT dctsel.drop('t'), dctsel.analyze('t', '{a,b}')");
my $hog = $server->session;
$hog->sql('INSERT INTO t ' . make_rows(1, 2000) . '; BEGIN; LOCK t');
$server->sql("CREATE DATABASE copy$_ TEMPLATE copy") for 1 .. 4;
$server->in("copy$_")->sql('INSERT INTO t ' . make_rows(1, 2000)) for 1 .. 4;
is max(map { $server->sql("SELECT $workers") } 1 .. 30), 1, 'several databases have no more than dctsel.max_workers';
ok $server->in("copy$_")->eventually('SELECT pending_changes = 0 FROM dctsel.stats'), "and database $_ gets its turn" for 1 .. 4;
$hog->sql('COMMIT');

# Pages are used again whatever snapshots are open, and those of a dropped table too.
my $size = "SELECT pg_relation_size('dctsel.store')";
my $long = $copy->session;
$long->sql('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT');
my @sizes = map {
	$copy->sql("UPDATE t SET b = b + 1 WHERE id <= 500 AND id > 0;" . make_table('brief', 5000, '') . 'DROP TABLE brief');
	$copy->eventually("SELECT pending_changes = 0 AND state = 'current' FROM dctsel.stats");
	$copy->sql($size);
} 1 .. 16;
cmp_ok $sizes[-1], '<=', 1.5 * $sizes[3], 'the store does not grow under an old snapshot';
$long->sql('COMMIT');

# More statistics than a page of the directory has lines for, or the line of requests has room.
$copy->sql('CREATE TABLE p (id int, a int, b int) PARTITION BY HASH (id);'
	  . join('', map { "CREATE TABLE p$_ PARTITION OF p FOR VALUES WITH (MODULUS 700, REMAINDER $_);" } 0 .. 699)
	  . 'INSERT INTO p ' . make_rows(1, 7000) . "; SELECT dctsel.analyze('p', '{a,b}', build => false); INSERT INTO p " . make_rows(1, 700));
ok $copy->eventually("SELECT sum(rows) = 7700 FROM dctsel.stats, pg_sleep(0.5) WHERE relation <> 't'::regclass AND state = 'current'"), '700 partitions are built';
$copy->sql('DROP TABLE p');

$server->configure('dctsel.max_backlog' => '64kB');
$server->configure(max_worker_processes => 0)->stop->start;
$server->sql("SELECT dctsel.analyze('t')");
my $size_before = $server->sql($size);
Server::output_of($server->pgbench($single_rows, qw(-c 2 -t 200)));
is $server->sql("SELECT state, pending_changes FROM dctsel.stats"), 'current|400', 'with no worker, changes stay pending';
like $server->log, qr/could not start its background worker/, 'and the log says why';
Server::output_of($server->pgbench($single_rows, qw(-t 20000)));
is $server->sql('SELECT state FROM dctsel.stats'), 'stale', 'past the limit the statistic is stale';
$server->sql('INSERT INTO t ' . make_rows(1, 5000)) for 1 .. 10;
cmp_ok $server->sql($size), '<', $size_before + 200_000, 'and the backlog has stopped growing, for new connections too';

$server->configure(autovacuum => 'on', autovacuum_naptime => 1)->stop->start;
ok $server->eventually(<<"SQL"), 'auto-analyze then catches up';
UPDATE t SET id = id WHERE (SELECT state <> 'current' FROM dctsel.stats) AND a < 200;
SELECT state = 'current' FROM dctsel.stats, pg_sleep(1)
SQL

my $built = $server->sql("ALTER TABLE t SET (autovacuum_analyze_scale_factor = 0); VACUUM ANALYZE t; SELECT last_build FROM dctsel.stats");
$server->sql('INSERT INTO t ' . make_rows(1, 100));
ok $server->eventually("SELECT pending_changes = 0 AND last_build = '$built' FROM dctsel.stats"), 'auto-analyze folds, and does not rebuild without need';
is_quiet $server;
done_testing;
