# A store that is damaged, too large or left with ids from the future, and what mends it.
use strict;
use warnings;

use Test::More;

use Testing;

my $server = Server->blank->initdb;
$server->as_owner('pg_checksums', '--enable', '--no-sync', $server->{data}) if $server->as_owner('pg_controldata', $server->{data}) =~ /checksum version: +0/;
$server->as_owner('pg_resetwal', '--epoch=1', $server->{data});
$server->configure(autovacuum => 'off', max_prepared_transactions => 1, 'dctsel.max_workers' => 0)->start;
$server->sql('CREATE EXTENSION dctsel; CREATE ROLE app;' . make_table('t', 20_000, '') . make_table('frozen', 20_000, 'incremental => false'));
my $no_worker = "SELECT count(*) = 0 FROM pg_stat_activity WHERE backend_type = 'dctsel worker'";

sub state_of { return $server->sql("SELECT state FROM dctsel.stats WHERE relation = '$_[0]'::regclass") }
sub store_path { return "$server->{data}/" . $server->sql("SELECT pg_relation_filepath('dctsel.store')") }
sub store_bytes { $server->sql('CHECKPOINT'); return Server::slurp(store_path()) }

subtest 'a lower epoch' => sub {
	$server->sql('ANALYZE frozen; INSERT INTO t VALUES (0, 0, 0)');
	$server->stop->as_owner('pg_resetwal', '--epoch=0', $server->{data});
	$server->start;
	is state_of('t'), 'stale', 'makes a statistic with pending changes stale';
	is $server->errors('ANALYZE t, frozen'), '', 'ANALYZE is not held up';
	becomes_true $server, 't', 'and mends it';
	$server->sql("BEGIN; SET LOCAL dctsel.max_backlog = '8kB'; INSERT INTO t " . make_rows(1, 20_000) . "; PREPARE TRANSACTION 'lost'; ANALYZE t");
	is state_of('t'), 'stale', 'a later loss is still waited for';
	$server->sql("ROLLBACK PREPARED 'lost'; ANALYZE t");
};

$server->configure('dctsel.max_workers' => 1)->stop->start;

subtest "a dropped table's values" => sub {
	# The commit that starts a page of the queue leaves its keys there as they are in memory.
	my $secret = pack 'q', 1234567890123456789;
	my $size = length store_bytes();
	$server->sql("CREATE TABLE cards (a int8, b int8); SELECT dctsel.analyze('cards', '{a,b}'); INSERT INTO cards VALUES (1234567890123456789, 1)");
	cmp_ok index(store_bytes(), $secret), '>', 0, 'are in the store at first';
	$server->sql('INSERT INTO cards SELECT hashint8extended(i, 1), hashint8extended(i, 2) FROM generate_series(1, 30000) i; DROP TABLE cards');
	ok $server->eventually("CHECKPOINT; SELECT position('\\x" . unpack('H*', $secret) . "' IN pg_read_binary_file(pg_relation_filepath('dctsel.store'))) = 0"), 'and are wiped';
	cmp_ok length store_bytes(), '>', $size + 300_000, 'the file has grown';
	$server->sql('SELECT dctsel.repair()');
	cmp_ok length store_bytes(), '<', $size + 50_000, 'until it is repaired';
};

subtest 'a repair on a live server' => sub {
	like $server->errors('SET ROLE app; SELECT dctsel.repair()'), qr/must be a superuser/, 'is not for everyone';
	like $server->errors('BEGIN READ ONLY; SELECT dctsel.repair()'), qr/read-only transaction/, 'nor for a read-only transaction';
	like $server->errors("BEGIN; SELECT dctsel.repair(); PREPARE TRANSACTION 'repair'"), qr/cannot PREPARE/, 'nor for a prepared one';
	is $server->errors("BEGIN; SAVEPOINT s; SELECT dctsel.repair(); ROLLBACK TO s; PREPARE TRANSACTION 'none'; COMMIT PREPARED 'none'"), '', 'unless it was undone';
	becomes_true $server, 't', 'the last one is over';
	my ($writer, $admin) = map { $server->session } 1 .. 2;
	my $frozen = "SELECT state, last_build, md5(dctsel.spectrum_of('frozen')::text) FROM dctsel.stats WHERE relation = 'frozen'::regclass";
	my $before = $server->sql($frozen);
	for my $ending (qw(ROLLBACK COMMIT))
	{
		$admin->sql('BEGIN; SELECT dctsel.repair()');
		is $writer->try('INSERT INTO t VALUES (0, 0, 0); BEGIN; INSERT INTO t ' . make_rows(1, 300) . "; PREPARE TRANSACTION 'across'"), '', 'keeps no writer waiting';
		$admin->sql($ending);
		is_near $server->rows("frozen WHERE $FILTER"), 2000, "after $ending plans have the spectra";
		$server->sql("ANALYZE t; COMMIT PREPARED 'across'");
		becomes_true $server, 't', 'and no write is missing';
	}
	is $server->sql($frozen), $before, 'a statistic that follows no writes is as it was';
};

subtest 'a root page that fails its checksum' => sub {
	my $path = store_path();
	$server->stop;
	my $file = Server::slurp($path);
	substr($file, 8192 + 5000, 1) ^= "\x01";
	Server::spew($path, $file);
	my $session = $server->start->session;
	my $output = $session->sql(join ';', ("SELECT FROM t, frozen WHERE t.a < 0 AND frozen.a < 0", 'INSERT INTO t VALUES (0, 0, 0)') x 50);
	is scalar(() = $output =~ /WARNING: +dctsel/g), 1, 'gives one warning';
	like $output, qr/HINT: .*dctsel\.repair\(\)/, 'which names the cure';
	cmp_ok scalar(() = $server->log =~ /checksum|invalid page/g), '<=', 3, "and the server's own is not repeated";
	is $server->sql($no_worker), 't', 'no worker is started in vain';
	like $server->sql('SELECT state, problem FROM dctsel.stats'), qr/^damaged\|.*dctsel\.repair\(\)/, 'the view tells';

	# This write goes to the old file, after the build has read the table.
	my $admin = $server->session;
	$admin->sql('BEGIN; SELECT dctsel.repair(); ANALYZE t');
	$session->sql('INSERT INTO t VALUES (0, 0, 0)');
	$admin->sql('COMMIT');
	is $session->try('INSERT INTO t VALUES (0, 0, 0)'), '', 'after the repair writes are recorded';
	becomes_true $server, $_, "and $_ is rebuilt with every write" for qw(t frozen);
	unlike $server->log =~ s/.*ready to accept//sr, qr/exit code 1|terminated by signal/, 'no process has failed';
};
done_testing;
