# What PostgreSQL 19 adds that touches the store or covered tables: published sequences, and REPACK.
use strict;
use warnings;

use Test::More;

use Testing;

plan skip_all => 'these commands came with PostgreSQL 19' if (`'$ENV{PG_CONFIG}' --version` =~ /(\d+)/)[0] < 19;
my ($publisher, $subscriber) = map { Server->new(wal_level => 'logical', wal_retrieve_retry_interval => '100ms') } 1 .. 2;
$publisher->sql(make_table('t', 20_000, "method => 'classic', sample_rows => 0") . 'ALTER TABLE t ADD PRIMARY KEY (id); CREATE SEQUENCE ids START 20001');

$subscriber->sql(make_table('t', 5000, '') . 'INSERT INTO t VALUES (0, 0, 0)');
my $report = 'SELECT state, rows, last_build FROM dctsel.stats';
my $before = $subscriber->sql($report);
$publisher->sql("SELECT setval('dctsel.store', 77); CREATE PUBLICATION counters FOR ALL SEQUENCES");
$subscriber->sql("CREATE SEQUENCE ids START 20001; CREATE SUBSCRIPTION counters CONNECTION 'host=$publisher->{dir} user=postgres dbname=postgres' PUBLICATION counters");
ok $subscriber->eventually('SELECT last_value = 77 FROM dctsel.store'), "a publication of all sequences copies the store's value";
is $subscriber->sql($report), $before, "and leaves the subscriber's statistics as they are";
$subscriber->sql('DROP SUBSCRIPTION counters');

for my $command ('REPACK t', 'REPACK t USING INDEX t_pkey', 'REPACK (CONCURRENTLY) t', 'REPACK (ANALYZE) t', 'REPACK')
{
	my $load = $publisher->pgbench("INSERT INTO t VALUES (nextval('ids'), 5, 5);\nUPDATE t SET a = a + 1 WHERE id = 1 + :client_id;\n", qw(-c 2 -t 500));
	$publisher->sql($command);
	Server::output_of($load);
	is_exact $publisher, 't', "every write counts once beside $command";
}
is_quiet $_ for $publisher, $subscriber;
done_testing;
