# Joins: the error of their estimates, the time to plan them, and the time to run them.
use strict;
use warnings;

use List::Util qw(sum);

use Bench;
use JoinDatabases;

my $server = bench_server(max_parallel_workers_per_gather => 0, jit => 'off');

# Times are in milliseconds, and the least of some attempts.
my $MEASURES = <<'SQL';
CREATE FUNCTION explained(options text, query text, enabled bool) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
    plan json;
BEGIN
    PERFORM set_config('dctsel.enabled', enabled::text, true);
    EXECUTE format('EXPLAIN (%s, FORMAT JSON) %s', options, query) INTO plan;
    RETURN plan -> 0;
END $$;

CREATE FUNCTION planning_ms(query text, enabled bool, attempts int) RETURNS float8
RETURN (SELECT min((explained('SUMMARY', query, enabled) -> 'Planning Time')::float8) FROM generate_series(1, attempts));

CREATE FUNCTION running_ms(query text, enabled bool, attempts int) RETURNS float8
RETURN (SELECT min((explained('ANALYZE, TIMING OFF', query, enabled) -> 'Execution Time')::float8) FROM generate_series(1, attempts));

-- Where both plans are the same, one run serves for both.  Short runs that differ are repeated.
CREATE FUNCTION measure(tables text, OUT rows float8[], OUT planning float8[], OUT running float8[]) LANGUAGE plpgsql AS $$
DECLARE
    query text = 'SELECT count(*) FROM ' || tables;
BEGIN
    rows = ARRAY(SELECT (explained('COSTS', 'SELECT FROM ' || tables, e) -> 'Plan' -> 'Plan Rows')::float8 FROM unnest('{f,t}'::bool[]) e);
    planning = ARRAY[planning_ms(query, false, 3), planning_ms(query, true, 3)];
    IF explained('COSTS OFF', query, false) = explained('COSTS OFF', query, true) THEN
        running = array_fill(running_ms(query, false, 1), '{2}');
    ELSE
        running = ARRAY[running_ms(query, false, 1), running_ms(query, true, 1)];
        IF greatest(running[1], running[2]) BETWEEN 1.5 * least(running[1], running[2]) AND 200 THEN
            running = ARRAY[running_ms(query, false, 2), running_ms(query, true, 2)];
        END IF;
    END IF;
END $$;
SQL

sub percent { return sprintf '%.1f%%', 100 * $_[0] / $_[1] }
sub column { my ($results, $i) = @_; return [ map { $_->[$i] } @$results ] }

sub new_database
{
	my ($name) = @_;
	$server->sql("CREATE DATABASE $name");
	my $database = $server->in($name);
	$database->sql("CREATE EXTENSION IF NOT EXISTS dctsel; $MEASURES");
	return $database;
}

my (@accuracy, @planning, @running);
for my $source (join_sources())
{
	my $database = new_database($source->{name});
	my $set = $source->{load}->($database);
	my $array = join ',', map { literal($_) } @{ $set->{joins} };
	my @results = map { [ split /,/ ] } split /\n/,
	  $database->sql("SELECT array_to_string(rows || planning || running, ',') FROM unnest(ARRAY[$array]) j, measure(j)");
	my ($stock, $own) = map { [ errors_of(column(\@results, $_), $set->{truths}) ] } 0, 1;
	my $worse = grep { $own->[$_] > 2 * $stock->[$_] } 0 .. $#results;
	push @accuracy, [ $source->{name}, scalar @results, summary(@$stock), summary(@$own), percent($worse, scalar @results) ];

	my %by_tables;
	push @{ $by_tables{ 1 + ($set->{joins}[$_] =~ s/ WHERE .*//r =~ tr/,//) } }, $results[$_] for 0 .. $#results;
	for my $n (sort keys %by_tables)
	{
		my @times = map { 1000 * sum(@{ column($by_tables{$n}, $_) }) / @{ $by_tables{$n} } } 2, 3;
		push @planning, [ "$source->{name}, $n tables", @times ];
	}

	my @times = map { [ $_->[2] + $_->[4], $_->[3] + $_->[5] ] } @results;
	my @totals = map { sum(@{ column(\@times, $_) }) / 1000 } 0, 1;
	push @running, [ $source->{name}, (map { figure($_) } @totals, $totals[1] / $totals[0]),
		percent(scalar(grep { $_->[0] > 2 * $_->[1] } @times), scalar @times),
		percent(scalar(grep { $_->[1] > 2 * $_->[0] } @times), scalar @times) ];
}

# Twelve tables, each with a filter.  Those named "keyless" have a statistic, but not on a key.
my $wide = new_database('wide');
$wide->sql(<<"SQL") for 0 .. 11;
SET seed = 0.$_;
CREATE TABLE covered$_ AS
SELECT i AS id, @{[ join ', ', map { "1 + floor(random() ^ 2 * 20000)::int AS k$_" } 1 .. ($_ == 0 ? 11 : 1) ]},
       i / 500 + floor(random() * 10)::int AS a, floor(random() * 100)::int AS b
FROM generate_series(1, 20000) i;
CREATE TABLE keyless$_ AS TABLE covered$_;
ALTER TABLE covered$_ ADD PRIMARY KEY (id);
ALTER TABLE keyless$_ ADD PRIMARY KEY (id);
VACUUM ANALYZE covered$_, keyless$_;
SELECT dctsel.analyze('covered$_', ARRAY(SELECT attname::text FROM pg_attribute WHERE attrelid = 'covered$_'::regclass AND attnum > 0)),
       dctsel.analyze('keyless$_', '{a,b}');
SQL
my %conditions = (chain => sub { "t$_[0].id = t@{[ $_[0] - 1 ]}.k1" }, star => sub { "t$_[0].id = t0.k$_[0]" });
my $filters = join ' AND ', map { "t$_.a < 30" } 0 .. 11;
for my $prefix (qw(covered keyless))
{
	for my $shape (sort keys %conditions)
	{
		my @on = map { $conditions{$shape}->($_) } 0 .. 11;
		my %queries = (
			'with JOIN' => "${prefix}0 t0 " . join(' ', map { "JOIN $prefix$_ t$_ ON $on[$_]" } 1 .. 11) . " WHERE $filters",
			'by GEQO' => join(', ', map { "$prefix$_ t$_" } 0 .. 11) . ' WHERE ' . join(' AND ', @on[ 1 .. 11 ], $filters));
		for my $search (sort keys %queries)
		{
			my @times = split /\|/, $wide->sql(
				"SELECT 1000 * min(planning_ms(q, false, 2)), 1000 * min(planning_ms(q, true, 2)) FROM CAST('SELECT FROM $queries{$search}' AS text) q, generate_series(1, 10)");
			push @planning, [ "A $shape of 12 tables, $search" . ($prefix eq 'keyless' ? ', no key covered' : ''), @times ];
		}
	}
}

heading 'Joins: q-error, as median / 95th / 99th percentile / largest';
table_head 'Database', 'Queries', 'Stock', 'dctsel', 'Twice as wrong as stock';
row @$_ for @accuracy;
heading 'Joins: planning time, in microseconds';
table_head 'Queries', 'Stock', 'dctsel', 'Ratio';
row $_->[0], map { figure($_) } $_->[1], $_->[2], $_->[2] / $_->[1] for @planning;
heading 'Joins: time to plan and run all queries, in seconds';
table_head 'Database', 'Stock', 'dctsel', 'Ratio', 'Twice as fast', 'Twice as slow';
row @$_ for @running;
