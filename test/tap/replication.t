# Hot standbys, logical replication and postgres_fdw shards.
use strict;
use warnings;

use Test::More;

use Testing;

my $primary = Server->new(wal_level => 'logical', autovacuum => 'off');
$primary->sql(make_table('t', 20_000, '') . 'ALTER TABLE t ADD PRIMARY KEY (id)');

my $standby = $primary->standby(max_standby_streaming_delay => 0);
is_near $standby->rows("t WHERE $FILTER"), 2000, "a standby plans with the primary's statistic";
$primary->sql('UPDATE t SET b = -1 WHERE a = 500');
ok $standby->eventually("SELECT dctsel.estimate('t', 'a > 400 AND b < 0') = 20"), 'and with its writes';
is $standby->errors("SELECT dctsel.check('t', 10), dctsel.explain('TABLE t'), dctsel.plot('t', 'a', 'b'); TABLE dctsel.stats;"
	  . "SET client_min_messages = warning; SELECT dctsel.suggest('t')"), '', 'the tools work there';
like $standby->errors("SELECT dctsel.analyze('t')"), qr/read-only transaction/, 'but a build is refused';

# Making a table leaves dead rows in the catalog, whose pruning would cancel a query that is older.
$primary->sql(make_table('appended', 5000, ''));
$standby->catch_up($primary);
my $reader = $standby->session;
$reader->sql('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM t');
for (1 .. 3)
{
	$primary->sql('INSERT INTO appended ' . make_rows(1, 2000));
	$primary->eventually("SELECT pending_changes = 0 FROM dctsel.stats WHERE relation = 'appended'::regclass");
}
$standby->catch_up($primary);
is $reader->try('SELECT count(*) FROM t; COMMIT'), 20_000, "folds cancel no standby's query";
becomes_true $standby, 'appended', 'and the standby follows them';
$primary->sql('DROP TABLE appended');
$standby->catch_up($primary);

$standby->control('promote')->sql('INSERT INTO t ' . make_rows(20_001, 40_000));
ok $standby->eventually('SELECT rows = 40000 AND pending_changes = 0 FROM dctsel.stats'), 'after promotion it carries on';
$standby->stop;

my $other = Server->new(wal_retrieve_retry_interval => '100ms');
$other->sql(make_table('t', 0, "sample_rows => 0, method => 'classic'") . 'ALTER TABLE t ADD PRIMARY KEY (id); CREATE PUBLICATION onward FOR ALL TABLES');
$primary->sql('CREATE PUBLICATION everything FOR ALL TABLES');
is $primary->sql('SELECT tablename FROM pg_publication_tables'), 't', "dctsel's own relations are not published";
$other->sql("CREATE SUBSCRIPTION copy CONNECTION 'host=$primary->{dir} user=postgres dbname=postgres' PUBLICATION everything");
$other->eventually("SELECT srsubstate = 'r' FROM pg_subscription_rel");
is_exact $other, 't', "a subscriber's first copy counts";
$primary->sql('INSERT INTO t ' . make_rows(20_001, 23_000) . '; UPDATE t SET a = 1 WHERE id < 500; DELETE FROM t WHERE id > 22000; ANALYZE t');
$other->eventually('SELECT count(*) = 22000 FROM t');
is_exact $other, 't', 'and so do the changes that it applies';
$primary->sql('TRUNCATE t');
ok $other->eventually('SELECT rows = 0 FROM dctsel.stats'), 'and TRUNCATE';
$other->sql('DROP SUBSCRIPTION copy; DROP PUBLICATION onward');

$other->sql(make_table('shard', 20_000));
$primary->sql(<<"SQL");
CREATE EXTENSION postgres_fdw;
CREATE SERVER far FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host '$other->{dir}', dbname 'postgres');
CREATE USER MAPPING FOR postgres SERVER far;
CREATE TABLE sharded (id int, a int, b int) PARTITION BY RANGE (id);
CREATE FOREIGN TABLE shard PARTITION OF sharded FOR VALUES FROM (0) TO (20001) SERVER far;
CREATE TABLE near PARTITION OF sharded FOR VALUES FROM (20001) TO (40001);
INSERT INTO near @{[ make_rows(20_001, 40_000) ]};
SELECT dctsel.analyze('sharded', '{a,b}');
CREATE FOREIGN TABLE absent PARTITION OF sharded FOR VALUES FROM (40001) TO (50000) SERVER far;
DROP FOREIGN TABLE absent;
SQL
is_near $primary->rows("shard WHERE $FILTER"), 2000, 'a foreign table is estimated on the coordinator';
is_near $primary->rows("sharded WHERE $FILTER"), 4000, 'and so is the sharded table';
$other->sql('UPDATE shard SET b = 3000 - b');
$primary->sql('ANALYZE sharded');
is_near $primary->rows('sharded WHERE a < 100 AND b > 2670'), 2000, 'ANALYZE refreshes it';
cmp_ok $primary->sql("SELECT dctsel FROM dctsel.check('sharded', 50) WHERE measure = 'median'"), '<', 1.1, 'dctsel.check() reads shards';
is_quiet $primary;
done_testing;
