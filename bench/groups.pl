# Groups: the error of their estimated number, and the time to plan them.
use strict;
use warnings;

use List::Util qw(min shuffle sum uniq);

use Bench;
use Datasets;
use JoinDatabases;

my $server = bench_server(max_parallel_workers_per_gather => 0, work_mem => '256MB');

# Of each kind, for each table or database.
my $QUERIES = $ENV{QUERIES} // 100;

my $MEASURES = <<'SQL';
CREATE FUNCTION explained(query text, enabled bool) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
    plan json;
BEGIN
    PERFORM set_config('dctsel.enabled', enabled::text, true);
    EXECUTE 'EXPLAIN (SUMMARY, FORMAT JSON) ' || query INTO plan;
    RETURN plan -> 0;
END $$;

CREATE FUNCTION planned(query text, enabled bool) RETURNS float8
RETURN (explained(query, enabled) -> 'Plan' -> 'Plan Rows')::float8;

-- The true groups, both estimates, and both planning times in microseconds.
CREATE FUNCTION measure(query text, OUT figures float8[]) LANGUAGE plpgsql AS $$
DECLARE
    truth float8;
BEGIN
    EXECUTE format('SELECT count(*) FROM (%s) s', query) INTO truth;
    SELECT ARRAY[truth, planned(query, false), planned(query, true),
                 1000 * min((explained(query, false) -> 'Planning Time')::float8),
                 1000 * min((explained(query, true) -> 'Planning Time')::float8)]
    INTO figures FROM generate_series(1, 5);
END $$;
SQL

sub some { my ($n, @from) = @_; return (shuffle @from)[ 0 .. min($n, scalar @from) - 1 ] }
sub grouped { my ($from, @keys) = @_; return "SELECT FROM $from GROUP BY " . join ', ', @keys }

sub for_each_query
{
	my ($database, $call, $cases) = @_;
	my $array = join ',', map { literal($_->{query}) } @$cases;
	return split /\n/, $database->sql("SELECT $call FROM unnest(ARRAY[$array]) q");
}

# For each table of a query, its keys as CREATE STATISTICS takes them, if it has several.
sub key_sets
{
	my ($from, $keys) = $_[0] =~ /^SELECT FROM (.*?)(?: WHERE .*)? GROUP BY (.*)/s;
	return map {
		my ($table, $alias) = split;
		$alias //= $table;
		my @own = sort map { /\./ ? /^\Q$alias\E\.(.*)/ : $_ } split /, /, $keys;
		@own > 1 ? join(', ', @own) . " FROM $table" : ()
	} split /, /, $from;
}

sub create_native_statistics
{
	my ($database, @cases) = @_;
	my @sets = uniq map { key_sets($_->{query}) } @cases;
	return $database->sql(join('', map { "CREATE STATISTICS native_$_ (ndistinct) ON $sets[$_];" } 0 .. $#sets) . 'ANALYZE');
}

# Each case has a kind and a query.  The tables are covered, and get native statistics last.
sub measure
{
	my ($database, $tables, @cases) = @_;
	$database->sql($MEASURES);
	my @figures = for_each_query($database, "array_to_string(measure(q), ',')", \@cases);
	@{ $cases[$_] }{qw(truth stock own stock_us own_us)} = split /,/, $figures[$_] for 0 .. $#cases;
	$database->sql("SELECT dctsel.drop('$_')") for @$tables;
	create_native_statistics($database, @cases);
	my @native = for_each_query($database, 'planned(q, false)', \@cases);
	$cases[$_]{native} = $native[$_] for 0 .. $#cases;
	return @cases;
}

sub unfiltered_cases
{
	my ($database, $table, $count) = @_;
	my @columns = columns_of($database, $table);
	my %sets = map { join(', ', sort +some(2 + $_ % 2, @columns)) => 1 } 1 .. $count;
	return (map { { kind => 'One column', query => grouped($table, $_) } } @columns),
	  map { { kind => 'Two or three columns', query => grouped($table, $_) } } sort keys %sets;
}

sub filtered_cases
{
	my ($table) = @_;
	my @columns = columns_of($server, $table);
	my @predicates = map {
		my $set = $_;
		map { $set->{predicates}[$_] } grep { $set->{truths}[$_] > 0 } 0 .. $#{ $set->{truths} }
	} query_sets($server, $table);
	return map { { kind => 'Under filters', query => grouped("$table WHERE $_", some(1 + int rand 3, @columns)) } } some($QUERIES, @predicates);
}

# Joins with very many rows would take most of the time.
sub join_cases
{
	my ($database, $set) = @_;
	my %columns;
	my @joins = map { $set->{joins}[$_] } grep { $set->{truths}[$_] < 200000 } 0 .. $#{ $set->{joins} };
	return map {
		my @keys = map {
			my ($table, $alias) = split;
			map { ($alias // $table) . ".$_" } @{ $columns{$table} //= [ columns_of($database, $table) ] }
		} split /, /, s/ WHERE .*//r;
		{ kind => 'Above joins', query => grouped($_, some(1 + int rand 3, @keys)) }
	} some($QUERIES, @joins);
}

srand 1;
my @tables = load_tables($server);
$server->sql("SELECT dctsel.analyze('$_', '{" . join(',', columns_of($server, $_)) . "}')") for @tables;
my @cases = measure($server, \@tables, map { unfiltered_cases($server, $_, $QUERIES), filtered_cases($_) } @tables);

for my $source (join_sources())
{
	$server->sql("CREATE DATABASE $source->{name}");
	my $database = $server->in($source->{name});
	$database->sql('CREATE EXTENSION IF NOT EXISTS dctsel');
	my $set = $source->{load}->($database);
	my @names = split /\n/, $database->sql('SELECT relation FROM dctsel.stats ORDER BY relation::text');
	push @cases, measure($database, \@names, join_cases($database, $set), map { unfiltered_cases($database, $_, $QUERIES / 10) } @names);
}

my (@accuracy, @planning);
for my $kind ('One column', 'Two or three columns', 'Under filters', 'Above joins')
{
	my @chosen = grep { $_->{kind} eq $kind } @cases;
	my $figures = sub { my ($name) = @_; return [ map { $_->{$name} } @chosen ] };
	my ($stock, $native, $own) = map { [ errors_of($figures->($_), $figures->('truth')) ] } qw(stock native own);
	my $worse = grep { $own->[$_] > 2 * min($stock->[$_], $native->[$_]) } 0 .. $#chosen;
	my @times = map { sum(@{ $figures->($_) }) / @chosen } qw(stock_us own_us);
	push @accuracy, [ $kind, scalar @chosen, (map { summary(@$_) } $stock, $native, $own), sprintf '%.1f%%', 100 * $worse / @chosen ];
	push @planning, [ $kind, map { figure($_) } @times, $times[1] / $times[0] ];
}

heading 'Groups: q-error, as median / 95th / 99th percentile / largest';
table_head 'Keys', 'Queries', 'Stock', '`CREATE STATISTICS`', 'dctsel', 'Twice as wrong as the better rival';
row @$_ for @accuracy;
heading 'Groups: planning time, in microseconds';
table_head 'Keys', 'Stock', 'dctsel', 'Ratio';
row @$_ for @planning;
