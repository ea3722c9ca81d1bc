# Planning time, as EXPLAIN reports it, against a twin table with no statistic.
use strict;
use warnings;

use Bench;
use Datasets;

my $server = bench_server();
my @tables = load_tables($server);

# The mean time to plan for each relation, in microseconds.  They take turns.
$server->sql(<<'SQL');
CREATE FUNCTION planning_us(relations text[], predicates text[], rounds int) RETURNS SETOF float8
LANGUAGE plpgsql AS $$
DECLARE
    plan json;
    times float8[];
BEGIN
    FOR p IN 1 .. cardinality(predicates) LOOP
        FOR i IN 0 .. rounds * cardinality(relations) - 1 LOOP
            EXECUTE format('EXPLAIN (SUMMARY, FORMAT JSON) SELECT * FROM %s WHERE %s',
                           relations[1 + i % cardinality(relations)], predicates[p]) INTO plan;
            times := times || (plan -> 0 ->> 'Planning Time')::float8;
        END LOOP;
    END LOOP;
    RETURN QUERY
    SELECT 1000 * avg(t) FROM unnest(times) WITH ORDINALITY u (t, i)
    WHERE i > 2 * cardinality(relations)
    GROUP BY (i - 1) % cardinality(relations) ORDER BY (i - 1) % cardinality(relations);
END $$;
SQL

sub planning_us
{
	my ($relations, $predicates, $rounds, $prologue) = @_;
	my $array = join ',', map { literal($_) } @$predicates;
	return split /\n/, $server->sql(($prologue // '') . "SELECT planning_us('{$relations}', ARRAY[$array], $rounds)");
}

sub compare
{
	my ($name, $stock, $own, @more) = @_;
	row $name, figure($stock), figure($own), sprintf('%.2f', $own / $stock), @more;
}

heading 'Planning time, in microseconds';
table_head 'Table', 'Stock', 'dctsel', 'Ratio', 'Ratio with an index on each column';
my %predicates;
for my $table (@tables)
{
	my @columns = columns_of($server, $table);
	my @predicates = map { @{ $_->{predicates} } } query_sets($server, $table);
	$predicates{$table} = \@predicates;
	$server->sql("CREATE TABLE ${table}_twin AS TABLE $table; SELECT dctsel.analyze('$table', '{@{[ join ',', @columns ]}}');"
		  . "VACUUM ANALYZE $table, ${table}_twin");

	my @plain = planning_us("${table}_twin,$table", \@predicates, 2);
	$server->sql(join '', map { "CREATE INDEX ON $table ($_); CREATE INDEX ON ${table}_twin ($_);" } @columns);
	my @indexed = planning_us("${table}_twin,$table", \@predicates, 1);
	compare $table, @plain, sprintf('%.2f', $indexed[1] / $indexed[0]);
}

for my $table (qw(keyed_twin keyed))
{
	$server->sql("CREATE TABLE $table AS SELECT i AS id, i % 100 AS a, i % 100 + i % 7 AS b FROM generate_series(1, 30000) i;"
		  . "ALTER TABLE $table ADD PRIMARY KEY (id); CREATE INDEX ON $table (a); VACUUM ANALYZE $table");
}
$server->sql("SELECT dctsel.analyze('keyed', '{id,a,b}')");
compare 'a look-up by a unique key', planning_us('keyed_twin,keyed', [ map { 'id = ' . 10 * $_ } 1 .. 3000 ], 5), '';

# The library cannot be unloaded, so this compares connections, in turns.
my $plain = "$tables[-1]_plain";
$server->sql("CREATE TABLE $plain AS TABLE $tables[-1]; VACUUM ANALYZE $plain");
my @runs = map { [ map { planning_us($plain, $predicates{ $tables[-1] }, 2, $_) } '', "LOAD 'dctsel';" ] } 1 .. 31;
compare 'no statistic, library loaded', median(map { $_->[0] } @runs), median(map { $_->[1] } @runs), '';
