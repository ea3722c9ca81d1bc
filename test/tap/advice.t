# dctsel.suggest() with no argument, which shows what dctsel.tune() would do: the statements that
# are understood, and whose they may be.
use strict;
use warnings;

use Test::More;

use Testing;

my $server = Server->new(autovacuum => 'off', default_statistics_target => 200); # ANALYZE reads every row

# In these, b follows a, and c and d are independent of everything.
sub table
{
	my ($name, $rows) = @_;
	return "CREATE TABLE $name AS SELECT *, abs(hashint4(id)) % 100 AS c, abs(hashint4(-id)) % 100 AS d, "
	  . "timestamptz '2020-01-01' + a * interval '1 day' AS at FROM (@{[ make_rows(1, $rows // 10_000) ]}) s; ANALYZE $name;";
}

sub advice { return $server->sql(($_[0] // '') . "SELECT relation || ' ' || array_to_string(columns, ',') FROM dctsel.suggest()") =~ s/\n/; /gr }
sub notices { return $server->errors(($_[0] // '') . 'SELECT count(*) FROM dctsel.suggest()') }

# Makes these statements the whole workload.
sub workload { return $server->sql("SELECT \"st ats\".pg_stat_statements_reset(); $_[0]") }

$server->sql(table('small', 2000) . table('large', 60_000) . 'CREATE INDEX ON small (a, b); CREATE INDEX ON large (a, b)');
is advice(), 'large a,b; small a,b', 'without pg_stat_statements, it goes by indexes, and the largest tables come first';
like notices(), qr/pg_stat_statements is not installed.*looking at public.large \(1 of 2\)/s, 'which it says, with its progress';
is $server->sql('SELECT bool_and(stock_error > 3 * expected_error) FROM dctsel.suggest()'), 't', 'the errors are measured';
is $server->sql("SELECT count(*) FROM dctsel.suggest('small')"), 1, "a table's name still chooses the form for a table";
like $server->errors("SELECT dctsel.suggest(time_limit => '$_')"), qr/time_limit must be greater than zero/, "a time limit of $_ is refused" for '0', '-1 day';
like $server->errors("SELECT dctsel.suggest(time_limit => '1 microsecond')"), qr/reached the time limit after measuring 0 of 2/, 'the time limit ends it';

if (!$server->sql("SELECT 1 FROM pg_available_extensions WHERE name = 'pg_stat_statements'"))
{
	note 'pg_stat_statements is missing, so the rest is skipped';
	done_testing;
	exit;
}
$server->sql('CREATE SCHEMA "st ats"; CREATE EXTENSION pg_stat_statements SCHEMA "st ats"');
like notices(), qr/cannot be read .*shared_preload_libraries.*foreign keys and indexes/, 'the same if it is not preloaded';
$server->stop->configure(shared_preload_libraries => 'pg_stat_statements', 'pg_stat_statements.track' => 'all')->start;

workload('');
like notices(), qr/no statement that was read searches a table, so going by/, 'and if it is empty';

workload(<<"SQL");
SELECT count(*), pg_sleep(0.3) FROM small WHERE $FILTER AND c < 50;
SELECT count(*) FROM small WHERE b BETWEEN 5 AND 90 AND at BETWEEN '2020-01-01' AND '2020-02-01';
SELECT count(*) FROM small WHERE c < 5 AND d BETWEEN 7 AND 9;
SELECT count(*) FROM small WHERE id = 5;
SELECT count(*) FROM large WHERE $FILTER;
SQL
is advice(), 'small id,a,b,c,d,at; large a,b', 'a table gets one statistic, and the most time comes first';
is $server->sql(<<'SQL'), 't|4', 'it names the statements that each would help';
SELECT bool_and(query = ANY (statements) AND query ~ 'small'), count(*)
FROM dctsel.suggest() s JOIN "st ats".pg_stat_statements ON queryid = ANY (queryids)
WHERE relation = 'small'::regclass AND s.total_exec_time >= 300
SQL

my $other = $server->session;
$other->sql('BEGIN; LOCK small');
is advice(), 'large a,b', 'a locked table is skipped';
$other->sql('ROLLBACK');
is $server->sql("BEGIN; SELECT count(*) FROM dctsel.suggest(); SELECT count(*) FROM pg_locks WHERE relation::regclass::text ~ 'small|large'; SHOW lock_timeout; SHOW transaction_read_only"),
  "2\n0\n0\noff", 'no lock or setting is left behind';

$other->sql('BEGIN; INSERT INTO large SELECT * FROM large LIMIT 1');
like $server->errors("SELECT command FROM dctsel.suggest() WHERE relation = 'large'::regclass \\gexec"), qr/lock timeout/, 'a command does not keep writers queued';
$other->sql('ROLLBACK');
$server->sql('SELECT command FROM dctsel.suggest() \gexec');
is advice(), '', 'what is covered is not proposed again';
ok $server->eventually("SELECT count(*) = 2 FROM dctsel.stats WHERE state = 'current'"), 'the commands are all that it takes';
is_near $server->rows("large WHERE $FILTER"), 6000, 'and they correct the estimate';
$server->sql("SELECT dctsel.drop('small'), dctsel.drop('large')");

my $pair = 'a BETWEEN 1 AND 9 AND b BETWEEN 3 AND 30';
$server->sql(<<"SQL");
CREATE VIEW seen AS SELECT a AS first, b FROM large WHERE b BETWEEN 0 AND 300;
CREATE FUNCTION counted(low int) RETURNS bigint LANGUAGE plpgsql AS 'BEGIN RETURN (SELECT count(*) FROM small WHERE a < low AND b < low); END';
CREATE TABLE docs AS SELECT jsonb_build_object('kind', a / 100, 'area', 'a' || b / 300) AS doc, a, int4range(a, a + 5) AS during, point(a, b) AS place FROM large WHERE id <= 20000;
CREATE TABLE queue AS SELECT id, CASE WHEN id > 59000 THEN 'waiting' ELSE 'done' END AS state FROM large;
CREATE INDEX ON queue (id);
CREATE INDEX ON queue (state);
CREATE INDEX ON large (c);
CREATE INDEX ON large (id);
CREATE TABLE parted (LIKE small) PARTITION BY HASH (id);
CREATE TABLE parted0 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE parted1 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO parted TABLE small;
ANALYZE;
SQL
for (
	[ "SELECT FROM small WHERE at > now() - interval '9 years' AND at < timestamptz '2021-01-01' AND a BETWEEN 5 AND 9", 'small a,at' ],
	[ 'SELECT FROM small WHERE extract(year FROM at) = 2021 AND a BETWEEN 5 AND 9', 'small a,at' ],
	[ 'SELECT FROM large WHERE at::date BETWEEN current_date - 30 AND current_date - 7 AND a IN (1, 2)', 'large a,at' ],
	[ "SELECT date_trunc('day', at), sum(CASE WHEN c = 1 THEN 1 ELSE 0 END) FROM small WHERE $pair GROUP BY date_trunc('day', at)", 'small a,b,at' ],
	[ "SELECT concat('x', NULL), round(-1.5, 1) FROM small, generate_series(1, 2) WHERE $pair", 'small a,b' ],
	[ 'PREPARE q AS SELECT FROM small WHERE a < $1 AND b < $2; EXECUTE q (1, 1)', 'small a,b' ],
	[ 'SELECT FROM seen WHERE first = 5', 'large a,b' ],
	[ 'SELECT counted(5)', 'small a,b' ],
	[ "SELECT FROM parted WHERE $pair", 'parted a,b' ],
	[ q{SELECT FROM docs WHERE doc ->> 'kind' = '1' AND doc ->> 'area' = 'a1'}, qr/^docs \(doc ->> '(kind|area)'::text\),\(doc ->> '(kind|area)'::text\)$/ ],
	[ q{SELECT FROM docs WHERE doc @> '{"kind": 1}' AND a BETWEEN 5 AND 9}, qr/^docs a,\(doc ->> / ],
	[ q{SELECT FROM docs WHERE (doc ->> 'kind')::int = 1 AND 5 / (a + 1) > 0}, 'docs a' ],
	[ q{SELECT FROM small WHERE lower(c::text) = 'a' OR at IS NULL}, 'small c,at' ],
	[ q{SELECT FROM queue WHERE lower(state) = 'a'}, 'queue (lower(state))' ],
	[ 'SELECT FROM docs WHERE during @> 5::int AND a BETWEEN 1 AND 9', 'docs a,during' ],
	[ "SELECT FROM docs WHERE place <@ box '(1,1),(9,9)'", 'docs place' ],
	[ 'SELECT FROM large WHERE point(a, b) <-> point(1, 2) < 5', 'large a,b' ],
	[ "SELECT FROM queue WHERE state = 'waiting' ORDER BY id LIMIT 10", 'queue id,state' ],
	[ "SELECT FROM queue WHERE state = 'waiting' LIMIT 10", 'queue id,state' ],
	[ "EXPLAIN ANALYZE SELECT FROM small WHERE $pair", 'small a,b' ],
	[ 'SELECT FROM small s, small t WHERE s.id = t.a AND (s.b = 1 AND t.c = 1 OR s.b = 2 AND t.d = 2)', 'small id,a,b,c,d' ],
	[ 'SELECT FROM (SELECT a FROM small UNION ALL SELECT b FROM small) u JOIN small s ON s.id = u.a', 'small id,a,b' ],
	[ 'SELECT row_number() OVER (PARTITION BY c ORDER BY at) FROM small', 'small c' ],
	[ 'SELECT count(*) FROM large GROUP BY a, at', 'large a,at' ])
{
	my ($statement, $expected) = @$_;
	workload($statement);
	like advice(), ref $expected ? $expected : qr/^\Q$expected\E$/, $statement;
}

workload("SELECT FROM parted WHERE $pair");
$server->sql('SELECT command FROM dctsel.suggest() \gexec');
ok $server->eventually("SELECT count(*) = 2 FROM dctsel.stats WHERE state = 'current'"), 'the worker builds the statistics of partitions';

$server->sql("CREATE EXTENSION file_fdw; CREATE SERVER files FOREIGN DATA WRAPPER file_fdw; CREATE FOREIGN TABLE far (a int, b int) SERVER files OPTIONS (filename '/dev/null')");
workload("SELECT FROM far WHERE $pair");
like notices(), qr/no statement that was read searches a table/, 'a foreign table is not read';

# The function tells on whoever runs it, whatever it claims to be.
$server->sql(<<'SQL');
CREATE ROLE app;
CREATE ROLE watcher IN ROLE pg_read_all_stats;
CREATE SCHEMA app AUTHORIZATION app;
GRANT ALL ON small TO app;
GRANT USAGE ON SCHEMA "st ats" TO PUBLIC;
SET ROLE app;
CREATE FUNCTION app.loud(n int) RETURNS int IMMUTABLE LANGUAGE plpgsql AS $$BEGIN RAISE NOTICE 'it was run'; RETURN n; END$$;
CREATE DOMAIN app.checked AS int CHECK (loud(VALUE) > 0);
SQL
workload(<<"SQL");
SET ROLE app;
SET client_min_messages = warning;
SELECT loud(1), '{1}'::checked[] FROM small WHERE a < loud(5) AND b < loud(20) AND loud(c) > 0 AND d::checked > 0 AND false;
BEGIN; DELETE FROM small WHERE $pair; ROLLBACK;
SQL
is advice(), 'small a,b,c,d', "statements with another role's functions get advice";
unlike notices(), qr/it was run/, 'but those functions are not run';
is $server->sql('SELECT count(*) FROM small'), 2000, 'nor are the statements';

# These reach the function without naming it.  A view keeps the constants that they need.
$server->sql(<<'SQL');
SET ROLE app;
CREATE FUNCTION differ(m int, n int) RETURNS boolean IMMUTABLE LANGUAGE sql RETURN loud(m) <> n;
CREATE OPERATOR !== (FUNCTION = differ, LEFTARG = int, RIGHTARG = int);
CREATE OPERATOR === (FUNCTION = int4eq, LEFTARG = int, RIGHTARG = int, NEGATOR = !==);
CREATE TYPE mood AS ENUM ('calm', 'sad');
CREATE FUNCTION as_json(mood) RETURNS json LANGUAGE sql RETURN to_json(loud(1));
CREATE CAST (mood AS json) WITH FUNCTION as_json;
CREATE VIEW telling AS SELECT loud(1);
SQL
my $checked = $server->sql("SELECT 'app.checked'::regtype::oid");
for (
	'NOT (a === b)',
	q{('{' || id || '}')::checked[] IS NOT NULL},
	"domain_in(int4out(id), '$checked', -1) IS NOT NULL",
	q{to_json(CASE WHEN a > 5 THEN 'calm'::mood ELSE 'calm' END) IS NOT NULL},
	q{table_to_xml(CASE WHEN a > 5 THEN 'telling'::regclass ELSE 'telling' END, true, true, '') IS NOT NULL})
{
	workload("SET ROLE app; SET client_min_messages = warning; CREATE OR REPLACE VIEW indirect AS SELECT a, b FROM small WHERE $_; SELECT FROM indirect WHERE $pair LIMIT 1");
	my $notices = notices();
	ok $notices =~ /looking at public.small/ && $notices !~ /it was run/, "nor is it run by $_";
}
$server->sql("CREATE TABLE moods AS SELECT a, CASE WHEN a < 100 THEN 'calm'::app.mood ELSE 'sad' END AS mood FROM small; ANALYZE moods");
workload("SELECT FROM moods WHERE mood = 'calm' AND a BETWEEN 1 AND 9");
like advice(), qr/^moods a,mood/, "a column may have another role's type";

workload("SELECT FROM small WHERE $pair");
is $server->sql('SET ROLE app; SELECT count(*) FROM dctsel.suggest() WHERE statements <> $${}$$'), 0, "a role gets no advice from other roles' statements";
like notices('SET ROLE watcher;'), qr/skipped public.small: permission denied/, 'nor on tables that it may not read';

$server->sql('CREATE DATABASE elsewhere');
workload('');
$server->in('elsewhere')->sql(table('small') . "SELECT FROM small WHERE $pair");
like notices(), qr/no statement that was read searches a table/, "another database's statements are not read";

my $odd = '"Te\'nant; ""1"""';
$server->sql("CREATE SCHEMA $odd;" . table("$odd.small") . table("$odd.\"Odd one\"") . table('app.small') . "GRANT ALL ON app.small TO app; ALTER TABLE $odd.\"Odd one\" RENAME a TO \"it's, \\ A\"");
workload("SET search_path = $odd; SELECT FROM \"Odd one\" WHERE \"it's, \\ A\" < 100 AND b < 330; SELECT FROM \"Odd one\" GROUP BY \"it's, \\ A\", at, b / 3");
$server->sql('SELECT command FROM dctsel.suggest() \gexec');
is_near $server->rows("$odd.\"Odd one\" WHERE \"it's, \\ A\" < 100 AND b < 330"), 1000, 'a table outside the search_path is found, and its names are quoted';
workload("SET search_path = $odd; SELECT FROM small WHERE $pair");
like advice(), qr/\Q$odd.small a,b/, 'so is a table whose name others have too';
$server->sql('ALTER ROLE app SET search_path = app');
workload("SET ROLE app; SELECT FROM small WHERE at < now() AND b BETWEEN 1.5 AND 2.5 AND a BETWEEN 1.5 AND 2.5");
like advice(), qr/^app.small [^;]*$/, "the role's own search_path decides";

# An index has this function, so it is evaluated on the sample.  It takes a long time.
my $slow = 'CREATE OR REPLACE FUNCTION slow(n int) RETURNS int IMMUTABLE LANGUAGE plpgsql AS';
$server->sql("$slow 'BEGIN RETURN n; END'; CREATE INDEX ON large (slow(a)); $slow 'BEGIN PERFORM pg_sleep(0.001); RETURN n; END'");
workload('SELECT FROM large WHERE slow(a) = 5 AND false');
like $server->errors("SELECT dctsel.suggest(time_limit => '2 s')"), qr/time limit/, 'the time limit holds within a table';
my $is_looking = "SELECT count(*) > 0 FROM pg_stat_activity WHERE wait_event = 'PgSleep'";
$other->begin("SELECT dctsel.suggest(time_limit => '1 hour')");
$server->eventually($is_looking);
$server->sql('BEGIN; LOCK large; COMMIT');
like $other->result, qr/another session is waiting to lock it/, 'it gives way to DDL';
$other->begin("SELECT dctsel.suggest(time_limit => '1 hour')");
$server->eventually($is_looking);
$server->sql("SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE state = 'active' AND query LIKE 'SELECT dctsel.suggest%'");
like $other->result, qr/ERROR: +canceling statement due to user request/, 'and it can be cancelled';

is_quiet $server;
done_testing;
