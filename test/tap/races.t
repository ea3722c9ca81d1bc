# Writers against each other, rebuilds, folds and a crash.
use strict;
use warnings;

use Test::More;

use Testing;

my $server = Server->new(max_prepared_transactions => 2);
$server->sql(make_table('t', 20_000, "sample_rows => 0, method => 'classic', coefficients => 200")
	  . "SELECT dctsel.analyze('t', '{id,b}', sample_rows => 0); CREATE INDEX ON t (id)");

sub writers
{
	my ($isolation, @options) = @_;
	return $server->pgbench(<<"SQL", qw(-c 4 -j 2 --random-seed 1), @options);
\\set id :client_id + 4 * random(0, 4999)
BEGIN ISOLATION LEVEL $isolation;
INSERT INTO t VALUES (-1, :id % 1000, :id % 3000);
@{[ $isolation eq 'SERIALIZABLE' ? '' : 'UPDATE t SET a = (a + 1) % 1000 WHERE id = :id;' ]}
EXPLAIN SELECT FROM t WHERE $FILTER;
COMMIT;
SQL
}

for my $isolation ('READ COMMITTED', 'REPEATABLE READ', 'SERIALIZABLE')
{
	my $load = writers($isolation, '-t', 1500);
	my $builder = $server->session;
	$builder->sql("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1; SELECT dctsel.analyze('t'); COMMIT; ANALYZE t") for 1 .. 5;
	like Server::output_of($load), qr/failed transactions: 0 /, "no writer fails in $isolation";
	is_exact $server, 't', 'and every write counts once';
}

# The first statistic of a table that is being written to.
$server->sql("SELECT dctsel.drop('t')");
my $load = writers('READ COMMITTED', '-t', 1500);
$server->sql("SELECT dctsel.analyze('t', '{a,b}', sample_rows => 0, method => 'classic', build => false)");
Server::output_of($load);
is_exact $server, 't', 'a statistic that the worker builds under load is exact';
is_quiet $server;

my $before = $server->sql('SELECT count(*) FROM t');
$server->sql("BEGIN; DELETE FROM t WHERE id < 0 AND a < 500; PREPARE TRANSACTION 'survivor'");
$server->sql(make_table('fleeting', 5000, '') . 'ALTER TABLE fleeting SET UNLOGGED');
$load = writers('READ COMMITTED', '-T', 60);
$server->eventually("SELECT count(*) > $before + 5000 FROM t");
$server->stop('immediate')->start;
Server::finish($load);
$server->sql("COMMIT PREPARED 'survivor'");
is_exact $server, 't', 'after a crash in the middle of the load';
$server->sql('ALTER TABLE fleeting SET LOGGED');
becomes_true $server, 'fleeting', 'an unlogged table that the crash has emptied is not believed to have its rows';
done_testing;
