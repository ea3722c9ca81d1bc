# Where dctsel does worse than stock PostgreSQL: estimates and pages read, on tables as applications have them.
use strict;
use warnings;

use Bench;
use Harm;

my $server = bench_server();
my @families = (Harm::families(200_000), { name => '10 million rows', rows => 10_000_000, shape => 'skewed', runs => 7 });

Harm::set_up($server);
Harm::try_family($server, $_, $_->{runs} // 12, 1) for grep { $_->{name} =~ ($ENV{FAMILIES} // '.') } @families;

sub report
{
	my ($group) = @_;
	my $error = sub { "round((percentile_disc(0.95) WITHIN GROUP (ORDER BY q_error($_[0], truth)))::numeric, 1)" };
	my $share = sub { "round(100 * avg(($_[0])::int), 1) || '%'" };

	table_head ucfirst $group, 'Queries', 'Stock', 'CREATE STATISTICS', 'dctsel', 'Twice as wrong as stock', 'Beside CREATE STATISTICS, twice as wrong as it', 'Twice the pages', 'Half the pages';
	row split /\|/, $_, -1 for split /\n/, $server->sql(<<"SQL");
SELECT $group, count(*), @{[ join ', ', map { $error->($_) } qw(stock native dctsel) ]},
       @{[ join ', ', map { $share->($_) } 'is_worse(dctsel, stock, truth)', 'is_worse(beside_native, native, truth)', 'dctsel_pages > 2 * stock_pages', 'stock_pages > 2 * dctsel_pages' ]}
FROM results GROUP BY 1 ORDER BY min(n)
SQL
	return;
}

sub worst
{
	my ($title, $figures, $condition, $order) = @_;
	print "\n$title:\n", $server->sql("SELECT format('- %s, %s: %s; %s', family, form, $figures, query) FROM results WHERE $condition ORDER BY $order DESC LIMIT " . ($ENV{WORST} // 8)), "\n";
	return;
}

heading 'Harm: the 95th-percentile q-error, and the shares of queries that get worse';
report($_) for qw(family form);
worst 'The worst estimates', "format('%s rows for %s, stock %s', dctsel, truth, stock)", 'is_worse(dctsel, stock, truth)', 'q_error(dctsel, truth) / q_error(stock, truth)';
worst 'The worst beside CREATE STATISTICS', "format('%s rows for %s, without dctsel %s', beside_native, truth, native)", 'is_worse(beside_native, native, truth)', 'q_error(beside_native, truth) / q_error(native, truth)';
worst 'The worst plans', "format('%s pages, stock %s (%s rows for %s, stock %s)', dctsel_pages, stock_pages, dctsel, truth, stock)", 'dctsel_pages > 2 * stock_pages', 'dctsel_pages / greatest(stock_pages, 1)';
