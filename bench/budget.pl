# Accuracy against budget_kb, on all of each table's queries.
use strict;
use warnings;

use Bench;
use Chart;
use Datasets;

my @budgets = (4, 16, 64, 256, 1024);
my $server = bench_server();
my @tables = load_tables($server);
my @panels;

heading 'Accuracy against budget: q-error at the 95th / 99th percentile (kB used)';
table_head 'Table', map { "$_ kB" } @budgets;
for my $table (@tables)
{
	my @sets = query_sets($server, $table);
	my @predicates = map { @{ $_->{predicates} } } @sets;
	my @truths = map { @{ $_->{truths} } } @sets;
	my (@cells, @series);

	for my $kb (@budgets)
	{
		$server->sql("SELECT dctsel.analyze('$table', '{@{[ join ',', columns_of($server, $table) ]}}', budget_kb => $kb)");
		my @errors = errors_of(estimates($server, $table, \@predicates), \@truths);
		my @figures = map { quantile($_, @errors) } 0.5, 0.95, 0.99;
		push @{ $series[$_] }, $figures[$_] for 0 .. $#figures;
		push @cells, sprintf '%s / %s (%d)', figure($figures[1]), figure($figures[2]),
		  $server->sql("SELECT ceil(size_bytes / 1024.0) FROM dctsel.stats WHERE relation = '$table'::regclass");
	}
	row $table, @cells;
	push @panels, { title => $table, series => \@series };
}
Chart::draw('budget', xs => \@budgets, x_title => 'budget, kB', y_title => 'q-error',
	legend => [ 'median', '95th percentile', '99th percentile' ], panels => \@panels);
