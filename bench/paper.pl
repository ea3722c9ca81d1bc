# Section 5 of Lee, Kim and Chung (1999) with the classic method, the default method on the same
# workloads, and Augustyn's (2012) error of the mean selectivity.
use strict;
use warnings;

use List::Util qw(sum);

use Bench;
use Chart;

my $ROWS = 50_000;
my @sizes = (0.3, 0.067, 0.0067, 0.0013);
my @dimensions = (2, 4, 6, 8, 10);
my @zones = qw(reciprocal triangular spherical rectangular);
my $server = bench_server();
my %workloads;

sub normal_around
{
	my ($centre, $sigma) = @_;
	my $x = -1;
	$x = $centre + $sigma * sqrt(-2 * log(1 - rand)) * cos(6.283185307 * rand) until $x > 0 && $x < 1;
	return $x;
}

# Returns a function that gives one row.  The paper does not say how wide its clusters are.
sub distribution
{
	my ($kind, $k) = @_;
	return sub { map { normal_around(0.5, $k <= 4 ? 0.4 : 1) } 1 .. $k } if $kind eq 'normal';
	return sub { map { rand()**(1 / (1 - ($k <= 5 ? 0.3 : 0.2))) } 1 .. $k } if $kind eq 'Zipf';
	my ($count, $sigma) = $kind =~ /(\d+) clusters, σ (\S+)/;
	my @centres = map { [ map { rand } 1 .. $k ] } 1 .. $count;
	return sub { map { normal_around($_, $sigma) } @{ $centres[ rand @centres ] } };
}

# A table, and for each size 30 cubes that are centred on its rows.
sub workload
{
	my ($kind, $k) = @_;
	return $workloads{"$kind $k"} if $workloads{"$kind $k"};
	srand 1999;
	my ($table, $next, @columns) = ('t' . keys %workloads, distribution($kind, $k), map { "x$_" } 1 .. $k);
	my @rows = map { [ $next->() ] } 1 .. $ROWS;
	my @predicates;

	$server->sql("CREATE TABLE $table (" . join(', ', map { "$_ float8" } @columns) . "); COPY $table FROM STDIN;\n"
		  . join('', map { join("\t", @$_) . "\n" } @rows) . "\\.\nANALYZE $table");
	for my $centre (@rows[ 0 .. 29 ])
	{
		my $distance = join ', ', map { "abs($columns[$_] - $centre->[$_])" } 0 .. $k - 1;
		my @reaches = $server->sql("SELECT percentile_cont(ARRAY[@{[ join ',', @sizes ]}]) WITHIN GROUP (ORDER BY greatest($distance)) FROM $table") =~ /[^{},]+/g;
		for my $s (0 .. $#sizes)
		{
			push @{ $predicates[$s] }, join ' AND ', map { "$columns[$_] BETWEEN " . ($centre->[$_] - $reaches[$s]) . ' AND ' . ($centre->[$_] + $reaches[$s]) } 0 .. $k - 1;
		}
	}
	my @all = map { @$_ } @predicates;
	return $workloads{"$kind $k"} = { table => $table, columns => join(',', @columns), predicates => \@all, truths => counts($server, $table, \@all) };
}

sub define
{
	my ($workload, $options) = @_;
	$server->sql("SELECT dctsel.analyze('$workload->{table}', '{$workload->{columns}}', incremental => false, $options)");
	return;
}

# The mean percentage error for each size.
sub errors
{
	my ($kind, $k, $options) = @_;
	my $workload = workload($kind, $k);
	define($workload, $options);
	my ($estimates, $truths) = (estimates($server, $workload->{table}, $workload->{predicates}), $workload->{truths});
	return map { 100 / 30 * sum(map { abs($estimates->[$_] / $truths->[$_] - 1) } 30 * $_ .. 30 * $_ + 29) } 0 .. $#sizes;
}

sub classic { return "method => 'classic', partitions => 15, coefficients => $_[0]" . ($_[1] ? ", zone => '$_[1]'" : '') }
sub by_size { return join ' / ', map { sprintf $_ < 9.95 ? '%.1f' : '%.0f', $_ } @_ }
sub mean { return by_size(sum(@_) / @_) }

my ($wide, $narrow) = map { "15 clusters, σ $_" } 0.25, 0.1;
my @kinds = ('normal', 'Zipf', '5 clusters, σ 0.25', $wide, $narrow);

heading 'Zones in 6 dimensions (section 5.2): mean error in %, with at most 100 / 500 / 2,000 coefficients';
table_head 'Data', @zones;
for my $kind ('normal', 'Zipf', $wide)
{
	row $kind, map { my $zone = $_; join ' / ', map { mean(errors($kind, 6, classic($_, $zone))) } 100, 500, 2000 } @zones;
}

heading 'Dimensions, sizes and data (sections 5.3 and 5.4): error in % for large / medium / small / very small queries';
table_head 'Data', 'Method', map { "$_ dimensions" } @dimensions;
my @panels;
for my $kind (@kinds)
{
	my @series;
	for my $count (100, 500, 2000, 0)
	{
		my @errors = map { [ errors($kind, $_, $count ? classic($count) : "method => 'blocks'") ] } @dimensions;
		push @series, [ map { sum(@$_) / @$_ } @errors ];
		row $kind, $count ? "classic, $count" : 'default', map { by_size(@$_) } @errors if $kind eq $wide || !$count || $count == 2000;
	}
	push @panels, { title => $kind =~ s/σ/&#963;/r, series => \@series } unless $kind =~ /^5/;
}
print "\nCounting noise, as one standard deviation in %: ", by_size(map { 100 * sqrt((1 - $_) / $_ / $ROWS) } @sizes), "\n";
Chart::draw('paper', xs => \@dimensions, x_title => 'dimensions', y_title => 'mean error over the four sizes, %',
	legend => [ (map { "classic, $_ coefficients" } 100, 500, 2000), 'default' ], panels => \@panels);

heading 'Partitions (section 5.5): error in % for medium queries, with the largest 30 / 100 / 500 of 2,000 triangular coefficients';
my @partitions = (5, 10, 15, 30);
table_head 'Data', map { "$_ partitions" } @partitions;
for my $case ([ 'normal', 3 ], [ $wide, 3 ], [ $narrow, 3 ], [ $wide, 6 ])
{
	row "$case->[0], $case->[1] dimensions", map {
		my $options = "method => 'classic', zone => 'triangular', candidates => 2000, partitions => $_";
		by_size(map { (errors(@$case, "$options, coefficients => $_"))[1] } 30, 100, 500)
	} @partitions;
}

# Averaged over all ranges, the integral of a cosine is 1/3 at frequency 0, -4 / (pi u)^2 at an
# even frequency u, and 0 at an odd one.  A zone's error is what the terms outside it add up to.
heading 'Error of the mean selectivity (Augustyn), in millionths: flat spectrum / its mixed terms only / clustered data (coefficients)';
my ($side, $plane) = (128, workload($narrow, 2));
my $terms = "dctsel.coefficients(dctsel.spectrum_of('$plane->{table}'))";
define($plane, "method => 'classic', partitions => $side, zone => 'rectangular', coefficients => $side * $side, budget_kb => 512");
$server->sql(<<"SQL");
CREATE FUNCTION weight(u int) RETURNS float8 RETURN CASE WHEN u = 0 THEN 1 / 3.0 WHEN u % 2 = 0 THEN -4 * sqrt(2) / (pi() * u) ^ 2 ELSE 0 END;
CREATE TABLE whole AS
SELECT frequencies, coefficient / $ROWS * $side AS clustered, weight(frequencies[1]) * weight(frequencies[2]) AS weight FROM $terms
SQL
table_head 'Size', @zones;
for my $size (100, 500, 2000)
{
	row $size, map {
		define($plane, "method => 'classic', partitions => $side, zone => '$_', coefficients => $size");
		my ($left_out, @errors) = split /\|/, $server->sql(<<"SQL");
SELECT count(*), 1e6 * abs(sum(weight)), 1e6 * abs(sum(weight) FILTER (WHERE 0 < ALL (frequencies))), 1e6 * abs(sum(weight * clustered))
FROM whole WHERE frequencies NOT IN (SELECT frequencies FROM $terms)
SQL
		join(' / ', map { figure($_) } @errors) . ' (' . ($side * $side - $left_out) . ')'
	} @zones;
}
