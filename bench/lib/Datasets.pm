# The real tables in the folder DATA and their query sets; without one, the demo's table.
package Datasets;

use strict;
use warnings;

use Exporter qw(import);
use List::Util qw(max min shuffle);

use Bench;

our @EXPORT = qw(load_tables columns_of query_sets draw_queries);

my $data = $ENV{DATA};

sub load_tables
{
	my ($server) = @_;
	my $folder = $data || 'demo';
	my @tables = map { m{([^/]+)\.csv\.gz$} } glob "'$folder'/*.csv.gz";
	$server->sql(Server::slurp("$folder/schema.sql"));
	$server->sql("\\copy $_ FROM PROGRAM 'gzip -dc \"$folder/$_.csv.gz\"' CSV HEADER\nVACUUM ANALYZE $_") for @tables;
	return @tables;
}

# The names of a table's columns; of one type, if that is given.
sub columns_of
{
	my ($server, $table, $type) = @_;
	my $only = $type ? "AND atttypid = '$type'::regtype" : '';
	return split /\n/, $server->sql("SELECT attname FROM pg_attribute WHERE attrelid = '$table'::regclass AND attnum > 0 $only ORDER BY attnum");
}

sub read_queries
{
	my ($path) = @_;
	my %set = (name => $path =~ /(\w+)\.tsv\.gz$/);
	open my $file, '-|', 'gzip', '-dc', $path or die "$path: $!";
	while (<$file>)
	{
		my ($truth, $predicate) = /^(\d+)\t(.*)/ or die "$path, line $.: expected a count, a tab and a predicate\n";
		push @{ $set{truths} }, $truth;
		push @{ $set{predicates} }, $predicate;
	}
	return \%set;
}

# Each has a name, predicates and truths.
sub query_sets
{
	my ($server, $table) = @_;
	return map { read_queries($_) } reverse glob "'$data'/$table.*.tsv.gz" if $data;
	return map { draw_queries($server, $table, $_, 1000, 1) } qw(value rank);
}

sub rank_of
{
	my ($sorted, $value) = @_;
	my ($lo, $hi) = (0, $#$sorted);
	while ($lo < $hi)
	{
		my $middle = ($lo + $hi) >> 1;
		$sorted->[$middle] < $value ? ($lo = $middle + 1) : ($hi = $middle);
	}
	return $lo;
}

sub bounds
{
	my ($recipe, $sorted, $centre, $wide, $whole) = @_;
	if ($recipe eq 'rank')
	{
		my ($rank, $reach) = (rank_of($sorted, $centre), int(0.02**rand() * @$sorted / 2));
		return @$sorted[ max($rank - $reach, 0), min($rank + $reach, $#$sorted) ];
	}
	my $width = ($sorted->[-1] - $sorted->[0]) * ($wide ? rand : -log(1 - rand) / 10);
	return $whole ? ($centre - int($width / 2), $centre + int($width / 2)) : ($centre - $width / 2, $centre + $width / 2);
}

# New queries by the recipe "value" or "rank" of docs/benchmarks.md, on a table of numbers and text.
sub draw_queries
{
	my ($server, $table, $recipe, $count, $seed) = @_;
	my @columns = columns_of($server, $table);
	my %is_text = map { $_ => 1 } columns_of($server, $table, 'text');
	my %is_integer = map { $_ => 1 } columns_of($server, $table, 'integer');
	my @rows = map { [ split /\|/ ] } split /\n/, $server->sql("SELECT * FROM $table");
	my @sorted = map { my $c = $_; $is_text{ $columns[$c] } ? undef : [ sort { $a <=> $b } map { $_->[$c] } @rows ] } 0 .. $#columns;
	my $fewest = $recipe eq 'rank' ? 2 : 1;
	my @predicates;

	srand $seed;
	for (1 .. $count)
	{
		my ($row, $apart, $wide) = ($rows[ rand @rows ], rand() < 0.1, rand() < 0.5);
		my @chosen = (shuffle 0 .. $#columns)[ 0 .. $fewest - 1 + int rand(@columns - $fewest + 1) ];
		push @predicates, join ' AND ', map {
			my $centre = ($apart ? $rows[ rand @rows ] : $row)->[$_];
			$sorted[$_] ? sprintf("$columns[$_] BETWEEN %s AND %s", bounds($recipe, $sorted[$_], $centre, $wide, $is_integer{ $columns[$_] })) : "$columns[$_] = " . literal($centre)
		} sort { $a <=> $b } @chosen;
	}
	return { name => $recipe, predicates => \@predicates, truths => counts($server, $table, \@predicates) };
}

1;
