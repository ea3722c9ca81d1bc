# Join estimates follow writes that the worker has folded in, with no ANALYZE.
use strict;
use warnings;

use Test::More;

use Testing;

my $server = Server->new;

sub is_estimated
{
	my ($tables, $name) = @_;
	my $ratio = $server->rows($tables) / $server->sql("SELECT count(*) FROM $tables");
	ok $ratio > 1 / 1.5 && $ratio < 1.5, $name or diag "the estimate is $ratio times the truth";
}

sub write_and_fold
{
	$server->sql($_[0]);
	ok $server->eventually('SELECT sum(pending_changes) = 0 FROM dctsel.stats'), 'the writes are folded in';
}

# Each customer has five orders, and each shift has fifty orders.
$server->sql(<<'SQL');
CREATE TABLE customers WITH (autovacuum_enabled = off) AS SELECT i AS id, i / 500 AS era, i % 10 AS kind FROM generate_series(0, 9999) i;
CREATE TABLE orders WITH (autovacuum_enabled = off) AS SELECT i AS at, i / 5 AS customer FROM generate_series(0, 49999) i;
CREATE TABLE shifts WITH (autovacuum_enabled = off) AS SELECT 50 * i AS lo, 50 * i + 49 AS hi FROM generate_series(0, 999) i;
SET default_statistics_target = 200; -- so that ANALYZE reads all rows
ANALYZE;
SELECT dctsel.analyze('customers', '{id,era,kind}'), dctsel.analyze('orders', '{at,customer}'), dctsel.analyze('shifts', '{lo,hi}');
SQL
my $by_customer = 'customers JOIN orders ON customer = id';

write_and_fold 'DELETE FROM orders WHERE customer BETWEEN 500 AND 899; INSERT INTO orders SELECT * FROM orders WHERE customer < 400';
is_estimated "$by_customer WHERE era = 0", 'customers who have gained orders';
is_estimated "$by_customer WHERE era = 1", 'customers who have lost orders';

# These lie beyond the ends of their axes, so a fold keeps them outside the blocks.
write_and_fold <<'SQL';
INSERT INTO customers SELECT i, i / 500, i % 10 FROM generate_series(10000, 10499) i;
INSERT INTO shifts SELECT 50 * i, 50 * i + 49 FROM generate_series(1000, 1049) i;
SQL
is_estimated "$by_customer WHERE era = 1", 'new customers do not count where a filter leaves them out';

# The orders' statistic now knows keys that the blocks of the other two tables do not.
$server->sql(q{INSERT INTO orders SELECT i, i / 5 FROM generate_series(50000, 52499) i; SELECT dctsel.analyze('orders')});
is_estimated "$by_customer WHERE at >= 50000 AND kind = 1", 'new orders of new customers';
is_estimated 'orders JOIN shifts ON at BETWEEN lo AND hi WHERE at >= 50000', 'new orders in new shifts';

is_quiet $server;
done_testing;
