# Upgrading from a real build of version 1.0, which is made from the repository's history.
use strict;
use warnings;

use Test::More;

use Release;
use Testing;

my $release = Release->new('9e0878c');
my $server = Server->new(max_prepared_transactions => 2, autovacuum => 'off', max_worker_processes => 0, 'dctsel.max_backlog' => '16MB');
my @tables = qw(t classic unlogged frozen);
$server->sql(make_table('t', 20_000, '') . make_table('classic', 20_000, "method => 'classic'") . make_table('frozen', 20_000, 'incremental => false')
	  . make_table('unlogged', 20_000, '') . 'ALTER TABLE unlogged SET UNLOGGED; INSERT INTO t SELECT i, 5, 2000 FROM generate_series(1, 300) i');
is $server->sql("SELECT extversion, (SELECT sum(pending_changes) FROM dctsel.stats) FROM pg_extension WHERE extname = 'dctsel'"), '1.0|300', 'version 1.0 has changes pending';
my $definitions = 'SELECT relation, columns, options, last_build FROM dctsel.stats';
my $expected = $server->sql($definitions);
my $dump = $server->run('pg_dump');
$server->sql("CREATE DATABASE $_ TEMPLATE postgres") for qw(late pooled);

# The library is replaced under two connections, of which one has loaded it.
my $pooled = $server->in('pooled');
my ($veteran, $idle) = map { $pooled->session } 1 .. 2;
$veteran->sql('INSERT INTO t VALUES (0, 0, 0)');
$idle->sql('SELECT');
$server->eventually("SELECT now() > pg_postmaster_start_time() + '1s'");
$release->install_today;
my $false_counts = "SELECT count(*) FROM dctsel.stats, query_to_xml('SELECT count(*) FROM ' || relation, false, true, '') x "
  . "WHERE state = 'current' AND x::text NOT LIKE '%>' || rows || '<%'";

$pooled->sql('CREATE VIEW sizes AS SELECT relid FROM dctsel.spectra');
like $pooled->errors('ALTER EXTENSION dctsel UPDATE'), qr/cannot update dctsel while.*view public.sizes depends/s, "the update names a user's view that is in its way";
is $pooled->sql($definitions), $expected, 'and loses nothing';
$pooled->sql('DROP VIEW sizes; ALTER EXTENSION dctsel UPDATE; ANALYZE t; TRUNCATE classic');
is $veteran->try('INSERT INTO t VALUES (0, 0, 0); INSERT INTO classic VALUES (0, 0, 0)'), '', 'the old library writes to an updated database';
is $pooled->sql($false_counts), 0, 'and nothing that it has written to is "current"';
like $pooled->sql("SELECT problem FROM dctsel.stats WHERE relation = 't'::regclass"), qr/^Connections/, 'the view says why';
undef $veteran;
undef $idle if !-e "/proc/$$/maps";
ok $pooled->eventually("ANALYZE t, classic, unlogged; SELECT bool_and(state = 'current') FROM dctsel.stats"), 'until that connection has ended';
undef $idle;

is $server->errors('INSERT INTO t VALUES (0, 0, 0); UPDATE classic SET id = -id, b = b + 1 WHERE id < 9; DELETE FROM unlogged WHERE id = 1'), '', 'the new library writes to a 1.0 database';
is_near $server->rows("$_ WHERE $FILTER"), 2000, "and estimates $_" for qw(t unlogged frozen);
is $server->sql($false_counts), 0, 'with no false "current"';
is $server->in('late')->errors("TRUNCATE classic; ANALYZE; SELECT dctsel.drop('frozen');" . make_table('fresh', 20_000, '')), '', 'its commands work there too';
is_near $server->in('late')->rows("fresh WHERE $FILTER"), 2000, 'and build';

$server->sql('BEGIN; INSERT INTO t ' . make_rows(1, 1000) . "; PREPARE TRANSACTION 'across'");
my $writer = $server->session;
$writer->sql('BEGIN; INSERT INTO classic ' . make_rows(1, 1000));
is $server->errors("SET lock_timeout = '60s'; ALTER EXTENSION dctsel UPDATE"), '', 'the update waits for no writer';
is $writer->try('COMMIT'), '', 'and they commit';
is $server->sql($definitions), $expected, 'every definition and spectrum is there';
is_near $server->rows('t WHERE a < 10 AND b > 1000'), 300, 'with the pending changes';
is $server->sql("SELECT state FROM dctsel.stats WHERE relation = 'frozen'::regclass"), 'current', 'a statistic that follows no writes needs no rebuild';
is $server->sql("ANALYZE t; COMMIT PREPARED 'across'; $false_counts"), 0, 'a write that was prepared before the update makes no false "current"';

$server->configure(max_worker_processes => 8)->stop->start;
becomes_true $server, $_, "$_ is current unasked" for @tables;
$server->in('late')->sql('ALTER EXTENSION dctsel UPDATE');
becomes_true $server->in('late'), $_, "and so is $_, which was changed before the update" for qw(fresh classic);

$server->sql('CREATE DATABASE restored');
is $server->in('restored')->errors($dump), '', 'a dump from version 1.0 restores';
becomes_true $server->in('restored'), $_, "with the statistic of $_" for @tables;
is_quiet $server;
done_testing;
