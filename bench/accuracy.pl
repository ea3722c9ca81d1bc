# The q-error of EXPLAIN's row counts on real tables, for dctsel and what it competes with.
use strict;
use warnings;

use List::Util qw(min);

use Bench;
use Datasets;

my $server = bench_server();
my @tables = load_tables($server);

# A sample in dctsel's default budget, at 4 bytes for a number and 1 for a text.
sub sample_estimates
{
	my ($table, $predicates) = @_;
	my $size = int(65536 / (4 * columns_of_count($table) - 3 * columns_of_count($table, 'text')));
	my $scale = $server->sql("SELECT count(*) FROM $table") / $size;
	return [ map { $_ * $scale } @{ counts($server, 'sample', $predicates,
		"SET seed = 0.5; CREATE TEMP TABLE sample AS SELECT * FROM $table ORDER BY random() LIMIT $size;") } ];
}

sub columns_of_count { return scalar(my @columns = columns_of($server, @_)) }

heading 'Accuracy: q-error, as median / 95th / 99th percentile / largest';
table_head 'Table', 'Queries', 'Stock', 'CREATE STATISTICS', 'Row sample', 'Classic', 'Default', 'Twice as wrong as stock';
for my $table (@tables)
{
	my @columns = columns_of($server, $table);
	my $all = "'{" . join(',', @columns) . "}'";
	my $first_eight = join ', ', @columns[ 0 .. min($#columns, 7) ];

	$server->sql(<<"SQL");
CREATE TABLE extended AS TABLE $table;
CREATE STATISTICS extended (mcv, dependencies) ON $first_eight FROM extended;
SET default_statistics_target = 10000;
ANALYZE extended;
RESET default_statistics_target;
CREATE TABLE classic AS TABLE $table;
ANALYZE classic;
SELECT dctsel.analyze('classic', $all, method => 'classic'), dctsel.analyze('$table', $all);
SQL
	my @sets = query_sets($server, $table);
	push @sets, { %{ draw_queries($server, $table, 'value', 10_000, 1) }, name => 'value, 10,000 new' } if $table eq 'census';
	for my $set (@sets)
	{
		my @errors = map { [ errors_of($_, $set->{truths}) ] }
		  estimates($server, $table, $set->{predicates}, 'SET dctsel.enabled = off;'),
		  estimates($server, 'extended', $set->{predicates}),
		  sample_estimates($table, $set->{predicates}),
		  estimates($server, 'classic', $set->{predicates}),
		  estimates($server, $table, $set->{predicates});
		my $worse = grep { $errors[-1][$_] > 2 * $errors[0][$_] } 0 .. $#{ $errors[0] };
		row $table, $set->{name}, (map { summary(@$_) } @errors), sprintf '%.2f%%', 100 * $worse / @{ $errors[0] };
	}
	$server->sql('DROP TABLE extended, classic');
}

# Here a statistic has nothing to add, and must do no harm.
$server->sql(<<'SQL');
SET seed = 0.5;
CREATE TABLE independent AS
SELECT random() AS even, floor(exp(10 * random()))::int AS skewed, floor(random() * 50)::int AS few,
       'k' || floor(1 / (random() + 0.0005)) AS kind
FROM generate_series(1, 400000);
ANALYZE independent;
SELECT dctsel.analyze('independent', '{even,skewed,few,kind}');
SQL
for my $set (map { draw_queries($server, 'independent', $_, 500, 1) } qw(value rank))
{
	my ($stock, $own) = map { [ errors_of(estimates($server, 'independent', $set->{predicates}, "SET dctsel.enabled = $_;"), $set->{truths}) ] } qw(off on);
	my $worse = grep { $own->[$_] > 2 * $stock->[$_] } 0 .. $#$own;
	row 'independent', $set->{name}, summary(@$stock), '', '', '', summary(@$own), sprintf '%.2f%%', 100 * $worse / @$own;
}
