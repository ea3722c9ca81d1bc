# ORDER BY with LIMIT on real tables: the time of the planner's choice, against plans that are forced.
use strict;
use warnings;

use List::Util qw(max min shuffle sum);
use Scalar::Util qw(looks_like_number);

use Bench;
use Datasets;

my $server = bench_server(max_parallel_workers_per_gather => 0);
my $count = $ENV{QUERIES} // 300;

# Milliseconds of the quickest of three runs, and what tells the plan from others.
$server->sql(<<'SQL');
CREATE FUNCTION timed(query text, enabled bool, may_sort bool) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    plan json;
    shape text;
    quickest float8;
BEGIN
    PERFORM set_config('dctsel.enabled', enabled::text, true), set_config('enable_sort', may_sort::text, true);
    FOR i IN 1 .. 3 LOOP
        EXECUTE 'EXPLAIN (ANALYZE, TIMING off, FORMAT JSON) ' || query INTO plan;
        quickest := least(quickest, (plan -> 0 ->> 'Execution Time')::float8);
    END LOOP;
    EXECUTE 'EXPLAIN (COSTS off, FORMAT JSON) ' || query INTO shape;
    RETURN quickest || ' ' || md5(shape);
END $$;
SQL

# Dates and times sort as their text does.
sub by_value { return looks_like_number($_[0]) ? $_[0] <=> $_[1] : $_[0] cmp $_[1] }

# Filters on one to three columns around a random row, each keeping from 0.2% to a half of the rows.
sub draw
{
	my ($table, @columns) = @_;
	my %is_text = map { $_ => 1 } columns_of($server, $table, 'text');
	my @rows = map { [ split /\|/, $_, -1 ] } split /\n/, $server->sql('SELECT ' . join(', ', @columns) . " FROM $table ORDER BY md5(id::text) LIMIT 5000");
	my @ranked = map { my $c = $_; $is_text{ $columns[$c] } ? undef : [ sort { by_value($rows[$a][$c], $rows[$b][$c]) } 0 .. $#rows ] } 0 .. $#columns;
	my @sortable = grep { !$is_text{$_} } @columns;

	return map {
		my $centre = int rand @rows;
		my $filter = join ' AND ', map {
			my $c = $_;
			my ($rank) = $ranked[$c] ? grep { $ranked[$c][$_] == $centre } 0 .. $#rows : ();
			my $reach = int(0.004**rand() * @rows / 4);
			$ranked[$c]
			  ? sprintf("$columns[$c] BETWEEN %s AND %s", map { literal($rows[ $ranked[$c][$_] ][$c]) } max($rank - $reach, 0), min($rank + $reach, $#rows))
			  : "$columns[$c] = " . literal($rows[$centre][$c])
		} (shuffle 1 .. $#columns)[ 0 .. int rand min(3, $#columns) ];
		my $key = rand() < 0.35 ? 'id' : $sortable[ rand @sortable ];
		"SELECT * FROM $table WHERE $filter ORDER BY /*(*/$key/*)*/ " . ('ASC', 'DESC')[ rand 2 ] . ' LIMIT ' . (1, 20, 100)[ rand 3 ];
	} 1 .. $count;
}

sub compare
{
	my ($name, @queries) = @_;
	my $array = join ',', map { literal($_) } @queries;

	# A sort is forced by an expression that no index has, and a walk by forbidding sorts.
	my @lines = map { [ split /\|/ ] } split /\n/, $server->sql(<<"SQL");
SELECT timed(q, false, true), timed(q, true, true), timed(q, false, false), timed(replace(replace(q, '/*(*/', 'greatest('), '/*)*/', ')'), false, true)
FROM unnest(ARRAY[$array]) q
SQL
	my ($stock, $own, $walk, $sort) = map { my $way = $_; [ map { [ split ' ', $_->[$way] ] } @lines ] } 0 .. 3;

	# The same plan has the same time, whatever the noise between runs.
	for my $i (0 .. $#queries)
	{
		my %quickest;
		$quickest{ $_->[$i][1] } = min($quickest{ $_->[$i][1] } // (), $_->[$i][0]) for $stock, $own, $walk;
		$_->[$i][0] = $quickest{ $_->[$i][1] } for $stock, $own, $walk;
	}
	my $best = sum map { min($walk->[$_][0], $sort->[$_][0]) } 0 .. $#queries;
	my @slower = grep { $own->[$_][0] > 2 * $stock->[$_][0] } 0 .. $#queries;
	my @faster = grep { $stock->[$_][0] > 2 * $own->[$_][0] } 0 .. $#queries;

	row $name, figure($best), (map { figure(sum(map { $_->[0] } @$_) / $best) } $stock, $own), map { sprintf '%.1f%%', 100 * @$_ / @queries } \@slower, \@faster;
	printf STDERR "%s ms, stock %s, walk %s, sort %s: %s\n", (map { my $i = $_; (map { $_->[$i][0] } $own, $stock, $walk, $sort), $queries[$i] } $_) for $ENV{WORST} ? @slower : ();
	return;
}

heading "ORDER BY with LIMIT: total time of $count queries, as a multiple of the best forced plans'";
table_head 'Table', 'Best forced plans, ms', 'Stock', 'dctsel', 'Twice as slow as stock', 'Twice as fast';
srand 1999;
for my $table (load_tables($server))
{
	my @columns = columns_of($server, $table);
	my %is_text = map { $_ => 1 } columns_of($server, $table, 'text');
	my $last_number = (grep { !$is_text{$_} } @columns)[-1];

	# Each gets a serial key: once in the order of its file, and once in that of a column, as if that were a date.
	for my $order ('', "ORDER BY $last_number")
	{
		$server->sql("CREATE TABLE keyed AS SELECT row_number() OVER ($order)::int AS id, * FROM $table; ALTER TABLE keyed ADD PRIMARY KEY (id);"
			  . join('', map { "CREATE INDEX ON keyed ($_);" } @columns)
			  . "VACUUM ANALYZE keyed; SELECT dctsel.analyze('keyed', '{id,@{[ join ',', @columns ]}}')");
		compare $table . ($order && ", in order of $last_number"), draw('keyed', 'id', @columns);
		$server->sql('DROP TABLE keyed');
	}
}
