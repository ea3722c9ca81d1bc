# CALL dctsel.tune() must not harm others: their transactions, their writes, or the caller, by running
# their code.  tune.t has what it covers.
use strict;
use warnings;

use Test::More;

use Testing;

my $server = Server->new(autovacuum => 'off');

sub tune { return $server->errors('SET log_min_messages = error; CALL dctsel.tune()') }
sub workload { return $server->sql("SET client_min_messages = warning; SELECT pg_stat_statements_reset(); $_[0]") }
sub covered { return $server->sql("SELECT array_to_string(columns, ',') FROM dctsel.stats WHERE relation = '$_[0]'::regclass") }
sub triggers { return $server->sql("SELECT count(*) FROM pg_trigger WHERE tgrelid = '$_[0]'::regclass AND NOT tgisinternal") }

$server->sql(make_table('t', 2000) . make_table('u', 100) . 'ALTER TABLE t ADD PRIMARY KEY (id); CREATE INDEX ON t (a); CREATE INDEX ON u (a)');

# This transaction waits until the call is queued behind it, and then asks for a stronger lock.
my $other = $server->session;
my $tuner = $server->session;
for ([ 'DELETE FROM t WHERE false', 'ANALYZE t' ], [ 'ANALYZE t', 'LOCK t' ], [ 'SELECT FROM t LIMIT 0', 'LOCK t', 'untune' ])
{
	my ($first, $second, $procedure) = (@$_, 'tune');

	$server->sql($procedure eq 'tune' ? 'CALL dctsel.untune()' : 'CALL dctsel.tune()');
	$other->sql("BEGIN; $first; SELECT pg_advisory_xact_lock(1)");
	$other->begin(<<"SQL");
DO \$\$ BEGIN
    WHILE NOT EXISTS (SELECT FROM pg_locks WHERE relation = 't'::regclass AND NOT granted) LOOP END LOOP;
    $second;
END \$\$; COMMIT
SQL
	$tuner->sql("SET client_min_messages = error; SET log_min_messages = error; CALL dctsel.$procedure()")
	  until $server->sql('SELECT pg_try_advisory_lock(1)') eq 't';
	is $other->result, '', "$procedure() causes no deadlock for \"$first; $second\"";
}

$server->sql('CALL dctsel.tune()');
$tuner->sql('BEGIN; CALL dctsel.tune()');
is $server->errors('BEGIN; LOCK t, u NOWAIT; COMMIT'), '', 'a transaction block keeps no lock on the tables that it leaves as they are';
$tuner->sql('COMMIT');

# The server's counters are all that tells of writes here.
$server->sql(<<'SQL');
SET enable_seqscan = off;
DO $$ BEGIN FOR i IN 1 .. 2000 LOOP PERFORM FROM t WHERE id = i; UPDATE t SET b = b WHERE id = i; END LOOP; END $$;
SELECT pg_stat_force_next_flush();
SQL
like tune(), qr/public.t \(id, a\), without triggers/, 'without pg_stat_statements, a table that comes to be updated by its key';
is triggers('t') . triggers('u'), '02', 'loses its triggers';
like tune(), qr/of 0 tables/, 'and stays so';
$server->sql('CALL dctsel.untune(); DROP TABLE t, u');

if (!$server->sql("SELECT 1 FROM pg_available_extensions WHERE name = 'pg_stat_statements'"))
{
	note 'pg_stat_statements is missing, so the rest is skipped';
	done_testing;
	exit;
}
$server->stop->configure(shared_preload_libraries => 'pg_stat_statements')->start;
$server->sql('CREATE EXTENSION pg_stat_statements');

# Each of these indexes has an expression that fails on rows which it does not hold.
$server->sql(<<'SQL');
CREATE TABLE partial (a int);
CREATE INDEX ON partial ((100 / a)) WHERE a <> 0;
CREATE TABLE parted (a int) PARTITION BY LIST (a);
CREATE TABLE ones PARTITION OF parted FOR VALUES IN (1);
CREATE TABLE zeros PARTITION OF parted FOR VALUES IN (0);
CREATE INDEX ON ones ((100 / a));
CREATE TABLE parent (a int);
CREATE TABLE heir () INHERITS (parent);
CREATE INDEX ON parent ((100 / a));
CREATE TABLE invalid AS SELECT 0 AS a;
INSERT INTO partial VALUES (0); INSERT INTO parted VALUES (0); INSERT INTO heir VALUES (0);
SQL
$server->errors('CREATE INDEX CONCURRENTLY ON invalid ((100 / a))');
workload(join '', map { "CREATE VIEW of_$_ AS SELECT FROM $_ WHERE 100 / a > 1; SELECT FROM of_$_ LIMIT 0;" } qw(partial ones parent invalid));
unlike tune(), qr/WARNING/, 'an expression that is indexed for some rows only';
is covered($_), 'a', "is not covered on $_" for qw(partial zeros heir invalid);

# The function tells on any other role that runs it.
$server->sql(<<'SQL');
CREATE ROLE app;
CREATE ROLE watcher IN ROLE pg_read_all_stats;
CREATE SCHEMA app AUTHORIZATION app;
GRANT USAGE ON SCHEMA app TO PUBLIC;
SET ROLE app;
CREATE FUNCTION loud(n int) RETURNS int IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
    IF current_user <> 'app' THEN RAISE NOTICE 'run by %', current_user; END IF;
    RETURN n;
END $$;
CREATE DOMAIN checked AS int CHECK (loud(VALUE) > 0);
CREATE TABLE own AS SELECT i AS a, jsonb_build_object('k', i) AS doc FROM generate_series(1, 100) i;
CREATE INDEX ON own ((a + loud(1))) WHERE a > loud(2);
CREATE INDEX ON own ((a + loud(3)));
CREATE INDEX ON own (array_position('{1}'::checked[], a::checked));
CREATE VIEW summed AS SELECT FROM own WHERE a + loud(3) = 5;
CREATE VIEW placed AS SELECT FROM own WHERE array_position('{1}'::checked[], a::checked) = 1;
ALTER TABLE own ADD CHECK (a > loud(0));
CREATE STATISTICS sums ON (a + loud(4)) FROM own;
CREATE TYPE marked AS (n checked);
SQL
for (
	'SELECT FROM own WHERE a = 1',
	"SELECT FROM own WHERE doc ->> 'k' = '1'",
	'SELECT FROM summed',
	'SELECT FROM placed',
	"WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n FROM r) CYCLE n SET seen TO marked '(1)' DEFAULT marked '(2)' USING path SELECT FROM r, own WHERE a = 1")
{
	workload("SET ROLE app; $_");
	unlike $server->errors($_), qr/run by|WARNING|ERROR/, "app's code is not run by $_"
	  for 'SET ROLE watcher; SELECT dctsel.suggest()', 'SELECT dctsel.suggest()', 'CALL dctsel.tune()', 'CALL dctsel.tune(); CALL dctsel.untune()';
}

is_quiet $server;
done_testing;
