# Equality on columns of many values: look-ups of rows that exist, and of combinations that do not.
# The real tables are taken from the folder "joins" beside DATA, if that is there.
use strict;
use warnings;

use List::Util qw(min shuffle);

use Bench;
use Datasets;

my $QUERIES = 400;
my $server = bench_server(work_mem => '256MB', max_parallel_workers_per_gather => 0);

# The flights are shaped like a real timetable: busy hubs, 3,400 routes, and one distance for each.
my %generated = (
	projects => <<'SQL',
SELECT md5('p' || p)::uuid AS project, md5('o' || p / 4)::uuid AS org
FROM (SELECT floor(random() * 20000)::int AS p FROM generate_series(1, 1000000)) s
SQL
	users => <<'SQL',
SELECT 'user' || u AS login, 'tenant' || floor((abs(hashint4(u)) / 2 ^ 31) ^ 4 * 2500) AS tenant, floor(random() ^ 2 * 5)::int AS action
FROM (SELECT floor(random() ^ 2 * 50000)::int AS u FROM generate_series(1, 2000000)) s
SQL
	flights => <<'SQL');
WITH airports AS (SELECT a, point(random() * 2500, random() * 1200) AS place FROM generate_series(0, 219) a),
     ends AS MATERIALIZED (SELECT n, floor(random() ^ 3 * 220) AS o, floor(random() ^ 3 * 220) AS d FROM generate_series(0, 3399) n),
     routes AS (SELECT n, o, d, 30 + (x.place <-> y.place)::int AS distance FROM ends JOIN airports x ON x.a = o JOIN airports y ON y.a = d)
SELECT i / 12 AS minute, (exp(random() ^ 3 * 5.5) * (1 + i % 17280 / 17280::float8) - random() * distance / 60)::int AS delay, distance,
       'A' || o AS origin, 'A' || d AS destination
FROM (SELECT i, floor(random() ^ 1.7 * 3400)::int AS n FROM generate_series(1, 3000000) i) s JOIN routes USING (n) ORDER BY i
SQL

sub load_real_tables
{
	my $folder = ($ENV{DATA} || return) . '/../joins';
	my %databases = (baseball => ['batting'], packages => [qw(relations tags)]);
	my @tables;
	for my $database (grep { -f "$folder/$_/tables.sql" } sort keys %databases)
	{
		$server->sql(Server::slurp("$folder/$database/tables.sql"));
		$server->sql("\\copy $_ FROM PROGRAM 'gzip -dc \"$folder/$database/$_.csv.gz\"' CSV HEADER") for @{ $databases{$database} };
		push @tables, @{ $databases{$database} };
	}
	return @tables;
}

# The counts of many predicates.  Indexes on a copy of the table find them without changing any estimate.
sub true_counts
{
	my ($table, $predicates) = @_;
	return counts($server, "${table}_indexed", $predicates);
}

# Equality on 2 to 4 columns.  With "apart", each value comes from another row.
sub draw_lookups
{
	my ($table, $rows, $apart) = @_;
	my @columns = columns_of($server, $table);
	my @predicates;
	for (1 .. $QUERIES)
	{
		my $row = $rows->[ rand @$rows ];
		push @predicates, join ' AND ', map {
			my $value = ($apart ? $rows->[ rand @$rows ] : $row)->[$_];
			$value eq '' ? "$columns[$_] IS NULL" : "$columns[$_] = " . literal($value)
		} (shuffle 0 .. $#columns)[ 0 .. 1 + int rand(min(scalar @columns, 4) - 1) ];
	}
	return \@predicates;
}

sub report
{
	my ($table, $name, $predicates) = @_;
	my $truths = true_counts($table, $predicates);
	my @estimates = (estimates($server, $table, $predicates, 'SET dctsel.enabled = off;'),
		estimates($server, "${table}_indexed", $predicates), estimates($server, $table, $predicates));
	my @errors = map { [ errors_of($_, $truths) ] } @estimates;
	my $worse = grep { $errors[2][$_] > 2 * $errors[0][$_] && abs($estimates[2][$_] - $truths->[$_]) > 10 } 0 .. $#$truths;
	row $table, $name, (map { summary(@$_) } @errors), sprintf '%.1f%%', 100 * $worse / @$truths;
}

$server->sql("SET seed = 0.5; CREATE UNLOGGED TABLE $_ AS $generated{$_}") for sort keys %generated;
heading 'Equalities: q-error, as median / 95th / 99th percentile / largest';
table_head 'Table', 'Queries', 'Stock', 'CREATE STATISTICS', 'dctsel', 'Twice as wrong as stock, by over 10 rows';
for my $table (load_real_tables(), sort keys %generated)
{
	my @columns = columns_of($server, $table);
	my $list = join ',', @columns;
	my $indexes = join '', map { "CREATE INDEX ON ${table}_indexed ($_);" } @columns;
	$server->sql(<<"SQL");
CREATE UNLOGGED TABLE ${table}_indexed AS TABLE $table;
CREATE STATISTICS ${table}_native (mcv, dependencies) ON $list FROM ${table}_indexed;
$indexes
ANALYZE $table, ${table}_indexed;
SELECT dctsel.analyze('$table', '{$list}');
SQL
	my @rows = map { [ split /\|/, $_, -1 ] } split /\n/, $server->sql("SET seed = 0.5; SELECT * FROM $table ORDER BY random() LIMIT 5000");
	srand 1;
	report($table, 'existing rows', draw_lookups($table, \@rows, 0));
	report($table, 'values of different rows', draw_lookups($table, \@rows, 1));
	if ($table eq 'flights')
	{
		$server->sql('CREATE TABLE some_flights AS SELECT * FROM flights TABLESAMPLE BERNOULLI (1) REPEATABLE (1)');
		report($table, 'rank', draw_queries($server, 'some_flights', 'rank', $QUERIES, 1)->{predicates});
	}
	$server->sql("DROP TABLE ${table}_indexed");
}
