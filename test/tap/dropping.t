# Dropping many covered tables takes no more lock slots than dropping them uncovered.
use strict;
use warnings;

use Test::More;

use Testing;

my $server = Server->new(autovacuum => 'off', 'dctsel.max_workers' => 0);
my $npartitions = 100;
$server->sql('CREATE ROLE app');
for my $schema (qw(plain covered))
{
	$server->sql("CREATE SCHEMA $schema; GRANT USAGE ON SCHEMA $schema TO app; CREATE TABLE $schema.p (id int, a int, b int) PARTITION BY HASH (id);"
		  . join('', map { "CREATE TABLE $schema.p$_ PARTITION OF $schema.p FOR VALUES WITH (MODULUS $npartitions, REMAINDER $_);" } 0 .. $npartitions - 1)
		  . "INSERT INTO $schema.p " . make_rows(1, 2000));
}
$server->sql("SELECT dctsel.analyze('covered.p', '{a,b}')");
my $report = 'SELECT state, count(*), sum(rows) FROM dctsel.stats GROUP BY 1 ORDER BY 1';

for my $command ('DROP TABLE @.p', 'DROP SCHEMA @ CASCADE', 'DROP TABLE ' . join(', ', map { "\@.p$_" } 0 .. $npartitions - 1))
{
	my ($plain, $covered) = map { $server->sql('BEGIN;' . ($command =~ s/@/$_/gr) . '; SELECT count(DISTINCT (locktype, relation, classid, objid)) FROM pg_locks WHERE pid = pg_backend_pid(); ROLLBACK') } qw(plain covered);
	cmp_ok $covered, '<=', $plain + 10, substr $command, 0, 21;
	like $server->errors('SET ROLE app;' . ($command =~ s/@/covered/gr)), qr/must be owner of/, 'which only the owner may do';
}
like $server->errors('CREATE VIEW v AS TABLE covered.p; DROP TABLE covered.p'), qr/other objects depend on it/, 'a drop that fails';
is $server->sql('INSERT INTO covered.p ' . make_rows(1, 100) . "; $report"), "current|$npartitions|2100\nparent|1|", 'leaves every statistic and trigger';
is $server->sql("DROP TABLE covered.p CASCADE; $report"), '', 'and one that succeeds leaves none';
is_quiet $server;
done_testing;
