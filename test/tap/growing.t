# A table that is appended to, or rolls, is followed by folds and is hardly ever read again.
use strict;
use warnings;

use List::Util qw(max);
use Test::More;

use Histories;
use Testing;

my $server = Server->new;
for my $history (Histories::growing(20_000))
{
	my ($rebuilds, $bytes, @ratios) = Histories::play_growing($server, $history, 20_000, 10);
	cmp_ok $rebuilds, '<=', 2, "$history->[0]: at most two rebuilds";
	cmp_ok $bytes, '<=', 65536, 'within the budget';
	note join ', ', map { sprintf '%.2f/%.2f', @$_ } @ratios;
	cmp_ok max(map { @$_ } @ratios), '<=', 1.25, 'about as good as a rebuild, for all rows and for the newest';
}

# A temporary table is folded by its own commits.  Each customer has five orders, or ten if new.
my $session = $server->session;
$session->sql(<<'SQL');
CREATE TEMP TABLE customers AS SELECT i AS id, i / 1000 AS era, i % 10 AS kind FROM generate_series(0, 19999) i;
CREATE TEMP TABLE orders AS SELECT i AS at, i / 5 AS customer FROM generate_series(0, 99999) i;
SET default_statistics_target = 400; -- so that ANALYZE reads every row
ANALYZE customers, orders;
SELECT dctsel.analyze('customers', '{id,era,kind}'), dctsel.analyze('orders', '{at,customer}');
SQL
my $builds = 'SELECT string_agg(last_build::text, $$,$$ ORDER BY relation) FROM dctsel.stats WHERE drift < 1';
my $built = $session->sql($builds);
for my $first (20_000, 22_000, 24_000)
{
	$session->sql("INSERT INTO customers SELECT i, i / 1000, i % 10 FROM generate_series($first, $first + 1999) i");
	$session->sql("INSERT INTO orders SELECT 10 * i + j, i FROM generate_series($first, $first + 1999) i, generate_series(0, 9) j");
}
is $session->sql($builds), $built, 'the joined tables have not been read again, nor need to be';
for my $filter ('era >= 20', 'era = 25', 'at >= 250000 AND kind = 1', 'era = 3')
{
	my $join = "customers JOIN orders ON customer = id WHERE $filter";
	my $ratio = $session->rows($join) / $session->sql("SELECT count(*) FROM $join");
	ok $ratio > 1 / 1.25 && $ratio < 1.25, "a join sees the new keys: $filter" or diag "the estimate is $ratio times the truth";
}

$session->sql('DELETE FROM orders WHERE at < 3000 OR at >= 257000');
is $session->sql(q{SELECT round(dctsel.estimate('orders', 'true'))}), 154_000, 'deleting old and new rows keeps the count exact';
cmp_ok $session->sql(q{SELECT dctsel.estimate('orders', 'at < 3000 OR at >= 257000')}), '<', 300, 'and takes them from where they were';
is $session->sql(q{SELECT abs(dctsel.integrate(dctsel.spectrum_of('orders') - dctsel.recompute('orders'), '{NULL,NULL}', '{NULL,NULL}')) < 1e-6}),
  't', 'recompute() sums on the grown basis';

is_quiet $server;
done_testing;
