# Counts of distinct values: they are stored, follow writes, and come from the worker for a large table.
use strict;
use warnings;

use Test::More;

use Testing;

my $server = Server->blank->initdb->configure(autovacuum => 'off', max_parallel_workers_per_gather => 0, 'dctsel.max_workers' => 0)->start;
sub groups { return $server->rows("(SELECT DISTINCT $_[1] FROM $_[0]) s") }

# The store of version 1.0 is a relation, into which a stored value can be put.  The table's own values are wiped,
# and no worker may rebuild from them.
my ($fixture) = Server::slurp('test/fixtures/format3.tsv') =~ /\t(\w+)/;
my $store = "oid = 'dctsel.spectra'::regclass";
$server->sql("CREATE EXTENSION dctsel VERSION '1.0';" . Server::slurp('test/fixtures/format3.sql') . <<"SQL");
ALTER TABLE fixture3 DISABLE TRIGGER ALL;
UPDATE fixture3 SET basket = 0, town = 0, region = 0;
ALTER TABLE fixture3 ENABLE TRIGGER ALL;
ANALYZE fixture3;
UPDATE pg_class SET relkind = 'r', relhasrules = false WHERE $store;
UPDATE dctsel.spectra SET spectrum = '$fixture';
UPDATE pg_class SET relkind = 'm', relhasrules = true WHERE $store;
SQL
$server->sql('ALTER EXTENSION dctsel UPDATE');
is_near groups('fixture3', 'basket'), 5000, 'format 3: a column';
is_near groups('fixture3', 'town, region'), 400, 'format 3: two columns';
is $server->sql("BEGIN; INSERT INTO fixture3 VALUES (0, 0, 19), (0, 0, 20); EXPLAIN SELECT DISTINCT region FROM fixture3; ROLLBACK") =~ /rows=(\d+)/ && $1,
  21, 'format 3: its sample tells an old value from a new one';

$server->stop;
$server->configure('dctsel.max_workers' => 2)->start;

# Half of the rows have ten values, and the others each their own.
my $skewed = 'SELECT i, CASE WHEN i % 2 = 0 THEN i % 20 ELSE i END, i % 50';
$server->sql("CREATE TABLE t (id int, part int, kind int); INSERT INTO t $skewed FROM generate_series(1, 60000) i; ANALYZE t;"
	  . "SELECT dctsel.analyze('t', '{part,kind}', sample_rows => 2000)");
is_near groups('t', 'part'), 30_010, 'a small sample does not lessen the count';

# How often a command reads the table.  PostgreSQL's sample and dctsel's each read this one once.
sub passes
{
	return $server->sql("BEGIN; $_[0]; SELECT round(pg_stat_get_xact_blocks_fetched('t'::regclass) * 1.0 / relpages) FROM pg_class "
		  . "WHERE oid = 't'::regclass; COMMIT") =~ s/\s//gr;
}
is passes('ANALYZE t'), 2, 'ANALYZE keeps a census that is current';
is passes("SELECT FROM dctsel.analyze('t')"), 2, 'dctsel.analyze() takes it again';

$server->sql("INSERT INTO t $skewed + 50 FROM generate_series(60001, 90000) i");
ok $server->eventually("SELECT pending_changes = 0 AND drift < 1 FROM dctsel.stats WHERE relation = 't'::regclass"), 'the worker takes in new rows';
is_near groups('t', 'part'), 45_010, 'and their values';
is groups('t', 'kind'), 100, 'also those of a column with few';
$server->sql('DELETE FROM t WHERE kind < 10');
ok $server->eventually("SELECT pending_changes = 0 AND drift < 1 FROM dctsel.stats WHERE relation = 't'::regclass"), 'it takes in deletes';
is_near groups('t', 'part'), $server->sql('SELECT count(DISTINCT part) FROM t'), 'and the values that went';
like $server->sql("BEGIN; TRUNCATE t; INSERT INTO t SELECT i, 2 * i + 1, 20 + i % 20 FROM generate_series(1, 5000) i;"
	  . 'EXPLAIN SELECT DISTINCT kind FROM t; ROLLBACK'), qr/\A[^\n]* rows=20 /, 'TRUNCATE leaves none';

# Empty pages, which take no room on disk, make a table larger than a build reads at once.
$server->sql("CREATE TABLE large (id int, part int, kind int); INSERT INTO large $skewed FROM generate_series(1, 60000) i");
my $path = "$server->{data}/" . $server->sql("SELECT pg_relation_filepath('large')");
$server->stop;
$server->as_owner('truncate', '-s', '1G', $path);
$server->as_owner('truncate', '-s', '8M', "$path.1");
$server->configure('dctsel.max_workers' => 0, autovacuum => 'on', autovacuum_naptime => 1, autovacuum_vacuum_cost_delay => 0,
	autovacuum_vacuum_insert_threshold => -1, autovacuum_analyze_threshold => 0)->start;
is $server->sql("BEGIN; SELECT FROM dctsel.analyze('large', '{part,kind}'); SELECT drift FROM dctsel.stats WHERE relation = 'large'::regclass; COMMIT") =~ s/\s//gr,
  1, "a large table's build leaves the census to the worker";
my $analyses = "pg_stat_get_autoanalyze_count('large'::regclass)";
my $before = $server->sql("SELECT $analyses");
$server->sql('UPDATE large SET id = -id WHERE id <= 10000');
ok $server->eventually("SELECT $analyses > $before"), 'auto-analyze visits it';
is $server->sql("SELECT drift FROM dctsel.stats WHERE relation = 'large'::regclass"), 1, 'and does not read it whole either';
$server->stop;
$server->configure('dctsel.max_workers' => 2, autovacuum => 'off')->start;
$server->sql('ANALYZE large');
ok $server->eventually("SELECT drift < 1 FROM dctsel.stats WHERE relation = 'large'::regclass"), 'the worker does';
is_near groups('large', 'part'), 30_010, 'and counts every row';
is $server->sql("BEGIN; SELECT FROM dctsel.analyze('large'); SELECT drift FROM dctsel.stats WHERE relation = 'large'::regclass; COMMIT") =~ s/\s//gr,
  0, 'a rebuild keeps that census';
is_near groups('large', 'part'), 30_010, 'and its counts';

is_quiet $server;
done_testing;
