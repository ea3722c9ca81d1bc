# CALL dctsel.tune() and dctsel.untune(): what they cover, what they leave alone, and that they are
# safe beside writers.  advice.t has the forms of statement that are understood.
use strict;
use warnings;

use Test::More;

use Testing;

my $server = Server->new(autovacuum => 'off', max_prepared_transactions => 1);

sub tune { return $server->errors(($_[0] // '') . 'CALL dctsel.tune()') }
sub workload { return $server->sql("SELECT pg_stat_statements_reset(); $_[0]") }
sub objects { return $server->sql('SELECT array_agg(oid ORDER BY oid) FROM pg_statistic_ext') }
sub triggers { return $server->sql("SELECT count(*) FROM pg_trigger WHERE tgrelid = '$_[0]'::regclass AND NOT tgisinternal") }

sub covered
{
	my $database = $_[0] // $server;
	return $database->sql("SELECT relation || ' ' || array_to_string(columns, ',') FROM dctsel.stats ORDER BY 1") =~ s/\n/; /gr;
}

$server->sql(make_table('t', 10_000) . make_table('u', 10_000) . <<'SQL');
ALTER TABLE t ADD PRIMARY KEY (id);
ALTER TABLE u ADD PRIMARY KEY (id);
CREATE TABLE child (id int PRIMARY KEY, t_id int REFERENCES t, day date, tags int[], note text);
CREATE INDEX ON child (day, tags);
SQL
like tune(), qr/going by foreign keys and indexes.*\[1\/2\] covered public.t \(id\).*\[2\/2\] covered public.child/s, 'without pg_stat_statements, it says what it goes by, and its progress';
is covered(), 'child id,t_id,day; t id', 'and covers keys and indexed columns';
$server->sql('CALL dctsel.untune()');
is covered() . triggers('t'), '0', 'untune() drops statistics and triggers';
like tune('SET default_transaction_read_only = on;'), qr/cannot execute dctsel.tune\(\) in a read-only transaction/, 'it needs to write';

if (!$server->sql("SELECT 1 FROM pg_available_extensions WHERE name = 'pg_stat_statements'"))
{
	note 'pg_stat_statements is missing, so the rest is skipped';
	done_testing;
	exit;
}
$server->stop->configure(shared_preload_libraries => 'pg_stat_statements')->start;
$server->sql('CREATE EXTENSION pg_stat_statements; DROP TABLE child');

# Choosing.
my $search = "SELECT count(*) FROM t WHERE $FILTER;";
workload("$search SELECT * FROM u WHERE id = 5 AND a = 5; SELECT DISTINCT a FROM u WHERE id BETWEEN 1 AND 9; SELECT * FROM t JOIN u ON u.id = t.a WHERE t.id IN (1, 2)");
my $proposed = $server->sql("SELECT relation || ' ' || array_to_string(columns, ',') FROM dctsel.suggest()");
like tune(), qr/covered public.t \(a, b\).*skipped public.u: it is only reached by unique keys/s, 'it says what it covered and skipped';
is covered(), $proposed, 'which suggest() had shown';
is $server->sql('SELECT state FROM dctsel.stats') . triggers('t'), 'current2', 'the statistic is built and has triggers when the call returns';
is_near $server->sql("SELECT dctsel.estimate('t', '$FILTER')"), 1000, 'and is right';

my $before = objects() . $server->sql('SELECT last_build FROM dctsel.stats');
like tune(), qr/kept public.t \(a, b\).*of 0 tables/s, 'a second call keeps it';
workload('');
tune();
is objects() . $server->sql('SELECT last_build FROM dctsel.stats'), $before, 'untouched, as does one just after a reset';

workload("$search SELECT count(*) FROM t JOIN u ON u.a = t.id GROUP BY u.b");
tune();
is covered(), 't id,a,b; u a,b', 'it follows a workload to join keys and groups';
workload('SELECT FROM t WHERE a = (SELECT max(a) FROM t) ORDER BY id LIMIT 1');
is $server->sql("SELECT count(*) FROM dctsel.suggest() WHERE command ~ 'dctsel.drop'"), 2, 'suggest() shows what would be dropped';
like tune(), qr/dropped public.u \(a, b\): no statement searches it/, 'what is no longer searched is dropped';
is covered() . triggers('u'), 't id,a0', 'with its triggers';

my $other = $server->session;
workload("SELECT FROM u WHERE a = 1; SELECT FROM t, u WHERE t.a = u.a");
$other->sql('BEGIN; LOCK u');
like tune(), qr/2 on locked tables/, 'statements on a locked table cannot be read';
is covered(), 't id,a', 'so nothing is dropped';
$other->sql('ROLLBACK');

$server->sql('CREATE TABLE wide AS SELECT ' . join(', ', map { "i % ($_ + 1) AS c$_" } 1 .. 20) . ' FROM generate_series(1, 500) i');
sub on_wide { return 'SELECT FROM wide WHERE ' . join(' AND ', map { "c$_ > 0" } @_) . ';' }
workload(on_wide(1 .. 9) . on_wide(5 .. 14) . on_wide(12 .. 20));
tune();
is $server->sql(<<'SQL'), '2|3', 'needs that do not fit in one statistic get two, and each is whole in one';
SELECT count(DISTINCT columns), count(DISTINCT low) FROM dctsel.stats, (VALUES (1, 9), (5, 14), (12, 20)) v (low, high)
WHERE columns @> ARRAY(SELECT 'c' || generate_series(low, high))
SQL
$before = objects();
workload(on_wide(1 .. 9) . on_wide(5 .. 14) . on_wide(12 .. 20) x 15);
tune();
is objects(), $before, 'other weights alone change nothing';

# Weighing the cost.
$server->sql('CREATE TABLE log (id int, a int, b int)');
workload('SELECT FROM log WHERE a = 1;' . 'INSERT INTO log SELECT 1, 1, 1 FROM pg_sleep(0.02);' x 45);
like tune(), qr/covered public.log \(a\), without triggers: it is written far more/, 'a table that is mostly written gets no triggers';
is triggers('log'), 0, 'and has none';
workload('SELECT FROM log WHERE a = 1;' . ('TRUNCATE log; INSERT INTO log ' . make_rows(1, 3000) . ';') x 5);
tune();
is triggers('log'), 2, 'one that is reloaded gets them';

# Statistics that were defined by hand.
$server->sql(<<"SQL");
CALL dctsel.untune();
CREATE TABLE parted (id int, a int, b int) PARTITION BY HASH (id);
CREATE TABLE parted0 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE parted1 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO parted TABLE t;
SELECT dctsel.analyze('t', '{b,a}', budget_kb => 8), dctsel.analyze('u', '{a}'), dctsel.analyze('parted1', '{b,a}');
SQL
$before = objects();
workload("$search SELECT FROM u WHERE $FILTER; SELECT FROM parted0 WHERE $FILTER");
like tune(), qr/skipped public.t: statistics that were defined by hand cover it/, 'a statistic by hand counts';
is covered(), 'parted a,b; parted0 a,b; parted1 b,a; t b,a; u a; u a,b', 'and is never replaced, not even on a partition';

$server->sql('CREATE DATABASE restored');
my $restored = $server->in('restored');
$restored->sql($server->run('pg_dump'));
$restored->sql('CALL dctsel.untune()');
is covered($restored), 'parted1 b,a; t b,a; u a', 'whose a statistic is survives a dump';
$server->sql('CALL dctsel.untune()');
is objects() . triggers('u'), "${before}2", 'untune() leaves those by hand, and their triggers';
$server->sql("SELECT dctsel.drop('t'), dctsel.drop('u'), dctsel.drop('parted1')");

workload($search);
tune();
$server->sql("SELECT dctsel.analyze('t', '{a,b}'); CALL dctsel.untune()");
is covered(), 't a,b', 'defining it again by hand takes it over';
$server->sql("SELECT dctsel.drop('t'); CREATE ROLE watcher IN ROLE pg_read_all_stats");
like tune('SET ROLE watcher;'), qr/skipped public.t: you do not own it/, 'it takes the owner';

# Beside writers.
workload("$search SELECT FROM u WHERE $FILTER");
$other->sql('BEGIN; INSERT INTO t VALUES (-1, 1, 1)');
like tune('SET log_min_messages = error;'), qr/skipped public.t: another session has locked it.*again later/s, 'it gives up on a table with a long writer';
is covered(), 'u a,b', 'and goes on with the others';
$other->sql('ROLLBACK');
$server->sql('CALL dctsel.untune()');

# The build calls this function, and waits in it for as long as "other" has the advisory lock.
$server->sql(<<'SQL');
CREATE FUNCTION gate(n int) RETURNS int IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
    IF current_setting('application_name') = 'tuner' THEN PERFORM pg_advisory_xact_lock_shared(1); END IF;
    RETURN n;
END $$;
CREATE INDEX gated ON u (gate(a));
SQL
workload("SELECT count(*), pg_sleep(0.5) FROM t WHERE $FILTER; SELECT FROM u WHERE id < 3 AND gate(a) = 1");
my $tuner = $server->session;
$other->sql('SELECT pg_advisory_lock(1)');
$tuner->begin('SET application_name = tuner; CALL dctsel.tune()');
ok $server->eventually("SELECT count(*) > 0 FROM pg_stat_activity WHERE wait_event = 'advisory'"), "an index's expression is covered";
is $server->errors("SET lock_timeout = 1; DELETE FROM u WHERE id = 1; DELETE FROM t WHERE id = 1"), '', 'writers do not wait for a build';
$server->sql("SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE application_name = 'tuner'");
like $tuner->result, qr/canceling statement due to user request/, 'it can be cancelled';
$other->sql('SELECT pg_advisory_unlock(1)');
tune();
is $server->sql("SELECT string_agg(state || rows, ' ') FROM dctsel.stats"), 'current9999 current9999', 'and the next call finishes the work';
$server->sql('CALL dctsel.untune(); DROP INDEX gated');

# In a transaction block.
workload($search);
$tuner->sql('BEGIN; CALL dctsel.tune()');
is_near $tuner->sql("SELECT dctsel.estimate('t', '$FILTER')"), 1000, 'in a transaction block, the statistics are in use at once';
is $server->errors("SET lock_timeout = 1; INSERT INTO t VALUES (1, 1, 1)"), '', 'writers do not wait for the block';
$tuner->sql('COMMIT');
is triggers('t'), 2, 'its commit adds the triggers';
becomes_true $server, 't', 'and what was written meanwhile comes to count';

$tuner->sql('BEGIN; CALL dctsel.untune()');
is $server->errors("SET lock_timeout = 1; DELETE FROM t WHERE id = 1"), '', 'nor do they wait for untune()';
$tuner->sql('COMMIT');
is covered() . triggers('t'), '0', 'whose commit drops the triggers';

$server->sql($_) for 'BEGIN; CALL dctsel.tune(); ROLLBACK', 'BEGIN; SAVEPOINT s; CALL dctsel.tune(); ROLLBACK TO s; COMMIT';
is covered() . triggers('t'), '0', 'a rollback undoes it';

$other->sql('BEGIN; INSERT INTO t VALUES (-1, 1, 1)');
like $server->errors('SET log_min_messages = error; BEGIN; CALL dctsel.tune(); COMMIT'), qr/could not change the dctsel triggers of "t"/, 'a commit does not wait long for a writer';
$other->sql('COMMIT');
tune();
is $server->sql('SELECT state, rows FROM dctsel.stats') . triggers('t'), 'current|100002', 'and the next call makes up for it';

for (
	'DO $$ BEGIN CALL dctsel.tune(); END $$',
	'DO $$ BEGIN CALL dctsel.tune(); EXCEPTION WHEN division_by_zero THEN END $$',
	"CREATE FUNCTION migrate() RETURNS void LANGUAGE plpgsql AS 'BEGIN CALL dctsel.tune(); END'; SELECT migrate()",
	'BEGIN ISOLATION LEVEL SERIALIZABLE; CALL dctsel.tune(); COMMIT',
	"BEGIN; CALL dctsel.tune(); PREPARE TRANSACTION 'p'; COMMIT PREPARED 'p'")
{
	$server->sql("CALL dctsel.untune(); $_");
	is covered() . triggers('t'), 't a,b2', $_;
}

is_quiet $server;
done_testing;
