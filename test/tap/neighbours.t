# Other extensions in either load order, another encoding, EXPLAIN's option, and a missing library.
use strict;
use warnings;

use Test::More;

use Testing;

my $server = Server->new;
$server->sql(make_table('t', 50_000, ''));

# The parents that are chosen have a hundred times the children of the others.
$server->sql(<<'SQL');
CREATE TABLE parents AS SELECT i AS id, i <= 10 AS chosen FROM generate_series(1, 1000) i;
CREATE TABLE children AS SELECT id AS parent FROM parents, generate_series(1, CASE WHEN chosen THEN 1000 ELSE 10 END);
ANALYZE parents, children;
SELECT dctsel.analyze('parents', '{id,chosen}'), dctsel.analyze('children', '{parent}')
SQL
my $JOIN = 'parents JOIN children ON parent = id WHERE chosen';

my @others = grep { $_ eq 'auto_explain' || $server->sql("SELECT count(*) FROM pg_available_extensions WHERE name = '$_'") } qw(pg_stat_statements auto_explain hypopg);
for my $order ([ 'dctsel', @others ], [ @others, 'dctsel' ], \@others)
{
	$server->configure(shared_preload_libraries => join(',', @$order), 'auto_explain.log_min_duration' => 0)->stop->start;
	is_near $server->rows("t WHERE $FILTER"), 5000, "with @$order preloaded";
	is_near $server->rows($JOIN), 10_000, 'a join too';
	is $server->sql("CREATE EXTENSION IF NOT EXISTS pg_stat_statements; SELECT count(*) FROM t WHERE $FILTER;"
		  . "SELECT count(*) FROM pg_stat_statements WHERE query LIKE 'SELECT count(*) FROM t WHERE%'"), "5000\n1", 'pg_stat_statements counts';
  SKIP:
	{
		skip 'hypopg is not installed', 2 unless grep { $_ eq 'hypopg' } @others;
		my $plan = $server->sql("CREATE EXTENSION IF NOT EXISTS hypopg; SELECT FROM hypopg_create_index('CREATE INDEX ON t (a, b)');"
			  . "SET auto_explain.log_min_duration = -1; SET enable_seqscan = off; SET enable_indexscan = off; EXPLAIN SELECT * FROM t WHERE $FILTER");
		is_near +($plan =~ /Bitmap Index Scan.*rows=(\d+)/)[0], 5000, 'a hypothetical index gets the estimate';
		$plan = $server->sql("SELECT FROM hypopg_create_index('CREATE INDEX ON children (parent)');"
			  . "SET auto_explain.log_min_duration = -1; SET enable_hashjoin = off; SET enable_mergejoin = off; EXPLAIN SELECT * FROM $JOIN");
		is_near +($plan =~ /Index.*children_parent.*rows=(\d+)/)[0], 1000, 'also on the inner side of a join';
	}
}
like $server->log, qr/Seq Scan on t .* rows=(49|50)\d\d /, 'auto_explain logs the estimate';

SKIP:
{
	skip 'EXPLAIN takes no options of extensions before PostgreSQL 18', 2 if $server->sql('SHOW server_version_num') < 180000;
	like $server->sql("LOAD 'dctsel'; EXPLAIN (DCTSEL) SELECT * FROM t WHERE $FILTER AND id > 0"),
	  qr/Statistics: t\(a, b\)\n +Claimed: \(a < 100\), \(b < 330\)\n +Unclaimed: \(id > 0\): it is not/, 'EXPLAIN (DCTSEL)';
	my $json = $server->sql("LOAD 'dctsel'; EXPLAIN (DCTSEL, FORMAT JSON) SELECT * FROM t WHERE $FILTER");
	is_near $server->sql("SELECT \$\$$json\$\$::json -> 0 -> 'dctsel' -> 0 -> 'dctsel Rows'"), 5000, 'as JSON too';
}

for my $encoding (qw(LATIN1 UTF8))
{
	$server->sql("CREATE DATABASE $encoding TEMPLATE template0 ENCODING '$encoding'");
	my $output = $server->in(lc $encoding)->sql(<<'SQL');
SET client_encoding = 'UTF8';
CREATE EXTENSION dctsel;
CREATE TABLE "Größe ""x""" AS SELECT i % 10 AS "l'été", 'né ' || i % 10 AS "Ça va" FROM generate_series(1, 1000) i;
ANALYZE;
SELECT command FROM dctsel.suggest('"Größe ""x"""') \gexec
SELECT dctsel.estimate('"Größe ""x"""', $$"l'été" = 3 AND "Ça va" LIKE 'né 3%'$$);
SELECT dctsel.plot('"Größe ""x"""', 'l''été', 'Ça va', 'svg');
SQL
	like $output, qr/^100\n.*>n&#233; 3</ms, "odd names and values in $encoding";
}

# The library is shared with the other tests, so it goes missing by name.
$server->sql("UPDATE pg_proc SET probin = '\$libdir/absent' WHERE pronamespace = 'dctsel'::regnamespace");
like $server->errors('SELECT FROM t'), qr/could not access file/, 'without the library, queries on the table fail';
is $server->errors('SET client_min_messages = warning; DROP EXTENSION dctsel CASCADE; SELECT FROM t; INSERT INTO t VALUES (1)'), '', 'until the extension is dropped';
done_testing;
