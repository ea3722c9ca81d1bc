# Whole queries, with dctsel off and on.  Each is reported, whether its plan changes or not.
use strict;
use warnings;

use Bench;

my @queries = (
	[ 'Guests present at an instant, with names', "SELECT max(name) FROM stays s JOIN customers c ON c.id = s.customer WHERE arrives <= '2023-06-01' AND leaves > '2023-06-01'" ],
	[ 'Their orders', "SELECT sum(total) FROM stays s JOIN orders o USING (customer) WHERE arrives <= '2023-06-01' AND leaves > '2023-06-01'" ],
	[ 'Stays that overlap a day', "SELECT max(name) FROM stays s JOIN customers c ON c.id = s.customer WHERE arrives < '2024-02-02' AND leaves >= '2024-02-01'" ],
	[ 'Orders in transit, with payments', "SELECT sum(amount) FROM orders o JOIN payments p ON p.order_id = o.id WHERE placed <= '2023-03-01' AND shipped > '2023-03-01'" ],
	[ 'Small orders with a large total', 'SELECT max(name) FROM orders o JOIN customers c ON c.id = o.customer WHERE items < 15 AND total > 165' ],
	[ 'Orders shipped before they were placed', 'SELECT sum(amount) FROM orders o JOIN payments p ON p.order_id = o.id WHERE shipped < placed' ],
	[ 'Open orders of late, against a calendar', "SELECT count(*) FROM orders o JOIN days d ON d.day = o.shipped WHERE state = 'open' AND placed >= '2025-12-15' AND id > 1990000" ],
	[ 'Pairs of neighbours', 'SELECT count(*) FROM customers a JOIN customers b USING (city) WHERE a.region = 7 AND a.country = 0 AND b.region = 7 AND b.country = 0 AND a.city BETWEEN 140 AND 159' ],
	[ 'A quarter\'s orders, with payments', "SELECT sum(amount) FROM orders o JOIN payments p ON p.order_id = o.id WHERE placed BETWEEN '2023-01-01' AND '2023-03-31' AND shipped BETWEEN '2023-01-01' AND '2023-04-05'" ],
);

my $server = bench_server(max_parallel_workers_per_gather => 0);
$server->sql(Server::slurp('bench/queries.sql'));
my $session = $server->session;

heading 'Whole queries, in milliseconds';
table_head 'Query', 'Plan changes', 'Before', 'After', 'Speed-up';
for my $query (@queries)
{
	my (@plans, @times);
	for my $setting (qw(off on))
	{
		$session->sql("SET dctsel.enabled = $setting");
		push @plans, $session->sql("EXPLAIN (COSTS OFF) $query->[1]");
		push @times, 1000 * median(map { seconds($session, $query->[1]) } 1 .. 5);
	}
	row $query->[0], $plans[0] eq $plans[1] ? 'no' : 'yes', (map { figure($_) } @times), figure($times[0] / $times[1]);
}
