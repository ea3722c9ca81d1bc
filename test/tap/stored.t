# What is stored: values of format 1 keep their meaning, and damage costs only the estimate.
use strict;
use warnings;

use Test::More;

use Testing;

my $server = Server->blank->initdb;

# With checksums the server would refuse a damaged page before dctsel saw it.
$server->as_owner('pg_checksums', '--disable', '--no-sync', $server->{data}) if $server->as_owner('pg_controldata', $server->{data}) =~ /checksum version: +1/;
$server->configure(autovacuum => 'off', 'dctsel.max_workers' => 0)->start->sql("CREATE EXTENSION dctsel VERSION '1.0'");
my %fixtures = map { split /\t/ } split /\n/, Server::slurp('test/fixtures/format1.tsv');

# No command can write to the store of version 1.0, so it is made a plain table for a moment.
sub tamper
{
	my ($sql) = @_;
	my $store = "oid IN ('dctsel.spectra'::regclass, 'dctsel.deltas'::regclass)";
	return $server->sql("UPDATE pg_class SET relkind = 'r', relhasrules = false WHERE $store; $sql;"
		  . "UPDATE pg_class SET relkind = 'm', relhasrules = true WHERE $store");
}

# The statistics are built on no rows, so all that they know comes from the fixtures.
$server->sql(Server::slurp('test/fixtures/format1.sql') . <<'SQL');
CREATE TABLE original AS TABLE fixture;
ALTER TABLE fixture DISABLE TRIGGER ALL;
UPDATE fixture SET i = NULL, j = NULL, n = NULL, d = NULL, ts = NULL, span = NULL, id = NULL, address = NULL, word = NULL, flag = NULL;
ALTER TABLE fixture ENABLE TRIGGER ALL;
ANALYZE fixture;
SQL
tamper("UPDATE dctsel.spectra SET spectrum = '$fixtures{$_}' WHERE signature = " . ($_ =~ /(\d+)$/)[0]) for grep { !/^delta/ } keys %fixtures;
tamper("INSERT INTO dctsel.deltas VALUES ('fixture'::regclass, " . ($_ =~ /(\d+)$/)[0] . ", '\\x$fixtures{$_}')") for grep { /^delta/ } keys %fixtures;
$server->sql('CREATE TABLE kept AS SELECT spectrum FROM dctsel.spectra; ALTER EXTENSION dctsel UPDATE');

for my $predicate ('i < 100 AND j < 150', 'i <= 300 AND j > 300', 'n > 20.5 AND flag', "d < '2024-02-01' AND ts < '2024-02-01'",
	"span > '100 h' AND word = 'w2'", "id = md5('3')::uuid AND word LIKE 'w%'", "address << '10.0.0.0/24' AND i IS NOT NULL", 'i = -7 AND j = -7')
{
	is_near $server->sql("SELECT dctsel.estimate('fixture', \$\$$predicate\$\$)"), $server->sql("SELECT count(*) FROM original WHERE $predicate"), "format 1: $predicate";
}
is_near $server->sql("SELECT dctsel.integrate(dctsel.spectrum_of('fixture', '{i,n}'), '{0,NULL}', '{250,15}')"),
  $server->sql('SELECT count(*) FROM original WHERE i BETWEEN 0 AND 250 AND n <= 15'), 'format 1: a classic spectrum';

$server->sql("COPY kept TO '$server->{dir}/kept' (FORMAT binary)");
is $server->sql("COPY kept FROM '$server->{dir}/kept' (FORMAT binary); SELECT count(*), count(DISTINCT spectrum::text) FROM kept"), '4|2', 'binary output reads back';
like $server->errors("COPY (SELECT 'DCTS'::bytea) TO '$server->{dir}/kept' (FORMAT binary); COPY kept FROM '$server->{dir}/kept' (FORMAT binary)"),
  qr/invalid dctsel.spectrum/, 'binary input is validated';
$server->sql('DROP TABLE fixture;' . make_table('t', 20_000, ''));

# Changes the store's file while the server is down.  A page's first 32 bytes are the server's.
sub damage
{
	my ($change) = @_;
	my $path = "$server->{data}/" . $server->sql("SELECT pg_relation_filepath('dctsel.store')");
	$server->stop;
	my ($sequence, $root, @pages) = unpack '(a8192)*', Server::slurp($path);
	$change->() for @pages;
	Server::spew($path, join '', $sequence, $root, @pages);
	return $server->start;
}

sub starts_spectrum { return substr($_, 48, 4) eq 'DCTS' }
sub is_slot { return unpack('x36 L', $_) == 0xFFFFFFFF }

my $stock = qr/rows=\d\d\d /;
for ([ 'a flipped bit', sub { substr($_, 200, 1) ^= "\x01" if starts_spectrum } ],
	[ 'a page of another chain', sub { substr($_, 32, 1) ^= "\x40" if starts_spectrum } ],
	[ 'a page of zeros', sub { $_ = "\0" x 8192 if starts_spectrum } ])
{
	my ($name, $change) = @$_;
	damage($change);
	my $session = $server->session;
	my $output = $session->sql(join ';', ("EXPLAIN SELECT * FROM t WHERE $FILTER") x 2, 'SELECT pg_sleep(1.1)', "SELECT FROM t WHERE $FILTER LIMIT 0");
	is scalar(() = $output =~ /WARNING: .* is damaged/g), 1, "$name gives one warning";
	like $output, $stock, "and PostgreSQL's estimate";
	is $server->errors('BEGIN; INSERT INTO t ' . make_rows(1, 40_000) . '; TRUNCATE t; ROLLBACK; INSERT INTO t VALUES (0, 999, 0)'), '', 'writes go on';
	is $server->sql('SELECT state FROM dctsel.stats'), 'damaged', 'the view tells';
	is $server->sql('SET client_min_messages = error; DELETE FROM t WHERE id = 0; ANALYZE t; SELECT state FROM dctsel.stats'), 'current', 'and ANALYZE mends it';
}

damage(sub { $_ = "\0" x 8192 if is_slot });
is $server->sql('INSERT INTO t VALUES (0, 999, 0); SELECT state FROM dctsel.stats'), 'unbuilt', 'a statistic whose slot is lost is unbuilt';
is $server->sql('ANALYZE t; SELECT state, rows FROM dctsel.stats'), 'current|20001', 'until ANALYZE';

# Four billion transactions later, nobody knows whether a pending change was committed.
$server->sql('INSERT INTO t VALUES (0, 999, 0)');
$server->stop->as_owner('pg_resetwal', '--epoch=1', $server->{data});
is $server->start->sql('SELECT state FROM dctsel.stats'), 'stale', 'a change whose transaction is forgotten makes a statistic stale';
is $server->sql('ANALYZE t; SELECT state, rows FROM dctsel.stats'), 'current|20002', 'until ANALYZE';

# A limit on the size of one backend's files stands for a full disk.  That backend must write no WAL file.
SKIP: {
	skip 'prlimit is not installed', 3 if !grep { -x "$_/prlimit" } split /:/, $ENV{PATH};
	$server->sql(make_table('cramped', 30_000) . "ALTER TABLE cramped SET UNLOGGED; SELECT dctsel.analyze('cramped', '{id,a,b}')");
	my $writer = $server->session;
	my $report = "SELECT state FROM dctsel.stats WHERE relation = 'cramped'::regclass";
	$server->as_owner('prlimit', '--fsize=8192', '--pid', $writer->sql('SELECT pg_backend_pid()'));
	is $writer->try('SET synchronous_commit = off; DELETE FROM cramped WHERE id % 3 = 0'), '', 'a commit succeeds though the store cannot grow';
	is $server->sql($report), 'stale', 'and its statistic is stale';
	is $server->sql("ANALYZE cramped; $report; DROP TABLE cramped"), 'current', 'until ANALYZE';
}

my $locker = $server->session;
$locker->sql('BEGIN; ALTER SEQUENCE dctsel.store OWNER TO CURRENT_USER');
like $server->sql("SET lock_timeout = '5s'; EXPLAIN SELECT * FROM t WHERE $FILTER"), $stock, 'planning does not wait for a locked store';
$locker->sql('ROLLBACK');

# Changing the catalog by hand is one of the few ways to write unseen.
my $unseen = sub { "UPDATE pg_class SET relhastriggers = false WHERE relname = 't'; $_[0]; UPDATE pg_class SET relhastriggers = true WHERE relname = 't';" };
my $state = 'SELECT state FROM dctsel.stats';
is $server->sql($unseen->('DELETE FROM t WHERE a > 100') . "VACUUM t; $state"), 'stale', "a count that VACUUM's contradicts is not believed";
is $server->sql('ANALYZE t;' . $unseen->('TRUNCATE t') . $state), 'stale', "nor one that the table's size does";
is $server->sql('ANALYZE t; INSERT INTO t ' . make_rows(1, 9000) . "; VACUUM t; DELETE FROM t WHERE a > 100; $state"), 'current', 'but writes since VACUUM are no contradiction';
done_testing;
