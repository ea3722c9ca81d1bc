# What is stored: values of format 1 keep their meaning, and damage costs only the estimate.
use strict;
use warnings;

use Test::More;

use Testing;

my $server = Server->new(autovacuum => 'off', max_worker_processes => 0);
my %fixtures = map { split /\t/ } split /\n/, Server::slurp('test/fixtures/format1.tsv');

# No command can write to the store, so it is made a plain table for a moment.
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
CREATE CAST (bytea AS dctsel.spectrum) WITHOUT FUNCTION;
SQL
tamper("UPDATE dctsel.spectra SET spectrum = '$fixtures{$_}' WHERE signature = " . ($_ =~ /(\d+)$/)[0]) for grep { !/^delta/ } keys %fixtures;
tamper("INSERT INTO dctsel.deltas VALUES ('fixture'::regclass, " . ($_ =~ /(\d+)$/)[0] . ", '\\x$fixtures{$_}')") for grep { /^delta/ } keys %fixtures;

for my $predicate ('i < 100 AND j < 150', 'i <= 300 AND j > 300', 'n > 20.5 AND flag', "d < '2024-02-01' AND ts < '2024-02-01'",
	"span > '100 h' AND word = 'w2'", "id = md5('3')::uuid AND word LIKE 'w%'", "address << '10.0.0.0/24' AND i IS NOT NULL", 'i = -7 AND j = -7')
{
	is_near $server->sql("SELECT dctsel.estimate('fixture', \$\$$predicate\$\$)"), $server->sql("SELECT count(*) FROM original WHERE $predicate"), "format 1: $predicate";
}
is_near $server->sql("SELECT dctsel.integrate(dctsel.spectrum_of('fixture', '{i,n}'), '{0,NULL}', '{250,15}')"),
  $server->sql('SELECT count(*) FROM original WHERE i BETWEEN 0 AND 250 AND n <= 15'), 'format 1: a classic spectrum';

$server->sql("CREATE TABLE kept AS SELECT spectrum FROM dctsel.spectra; COPY kept TO '$server->{dir}/kept' (FORMAT binary)");
is $server->sql("COPY kept FROM '$server->{dir}/kept' (FORMAT binary); SELECT count(*), count(DISTINCT spectrum::text) FROM kept"), '4|2', 'binary output reads back';
like $server->errors("COPY (SELECT 'DCTS'::bytea) TO '$server->{dir}/kept' (FORMAT binary); COPY kept FROM '$server->{dir}/kept' (FORMAT binary)"),
  qr/invalid dctsel.spectrum/, 'binary input is validated';
$server->sql('DROP TABLE fixture;' . make_table('t', 20_000, ''));

my $stock = qr/rows=\d\d\d /;
for ([ 'a flipped bit', 'UPDATE dctsel.spectra SET spectrum = set_bit(dctsel.spectrum_send(spectrum), 999, 1 - get_bit(dctsel.spectrum_send(spectrum), 999))::dctsel.spectrum' ],
	[ 'a spectrum of other columns', 'UPDATE dctsel.spectra SET spectrum = (SELECT spectrum FROM kept ORDER BY length(spectrum::text) DESC LIMIT 1)' ],
	[ 'no spectrum', 'UPDATE dctsel.spectra SET spectrum = NULL' ],
	[ 'a damaged delta', "INSERT INTO dctsel.deltas SELECT relid, signature, 'nonsense' FROM dctsel.spectra" ])
{
	my ($name, $damage) = @$_;
	tamper($damage);
	my $session = $server->session;
	my $output = $session->sql(join ';', ("EXPLAIN SELECT * FROM t WHERE $FILTER") x 2, 'SELECT pg_sleep(1.1)', "SELECT FROM t WHERE $FILTER LIMIT 0");
	is scalar(() = $output =~ /WARNING: .* is damaged/g), 1, "$name gives one warning";
	like $output, $stock, "and PostgreSQL's estimate";
	is $server->errors('BEGIN; INSERT INTO t ' . make_rows(1, 40_000) . '; TRUNCATE t; ROLLBACK; INSERT INTO t VALUES (0, 999, 0)'), '', 'writes go on';
	is $server->sql('SELECT state FROM dctsel.stats'), 'damaged', 'the view tells';
	is $server->sql('SET client_min_messages = error; DELETE FROM t WHERE id = 0; ANALYZE t; SELECT state FROM dctsel.stats'), 'current', 'and ANALYZE mends it';
}

my $locker = $server->session;
$locker->sql('BEGIN; REFRESH MATERIALIZED VIEW dctsel.spectra');
like $server->sql("SET lock_timeout = '5s'; EXPLAIN SELECT * FROM t WHERE $FILTER"), $stock, 'planning does not wait for a locked store';
$locker->sql('ROLLBACK');
done_testing;
