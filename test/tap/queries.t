# Seeded random queries give the same results with dctsel on and off, and planning leaks nothing.
use strict;
use warnings;

use Test::More;

use Testing;

my $server = Server->new;
my @tables = qw(plain indexed parted);
$server->sql(<<'SQL');
CREATE TABLE plain AS
SELECT i AS id, nullif(i % 100, 13) AS a, i % 100 * 3 + i % 7 AS b, 'k' || i % 100 / 20 AS kind,
       date '2024-01-01' + i / 10 AS d, date '2024-01-01' + i / 10 + i % 9 AS e
FROM generate_series(1, 1500) i;
CREATE TABLE indexed AS TABLE plain;
ALTER TABLE indexed ADD PRIMARY KEY (id);
CREATE INDEX ON indexed (a, b);
CREATE INDEX ON indexed (b) WHERE a < 50;
CREATE INDEX ON indexed USING hash (kind);
CREATE INDEX ON indexed USING brin (d);
CREATE INDEX ON indexed (e, lower(kind));
CREATE TABLE parted (LIKE plain) PARTITION BY RANGE (id);
CREATE TABLE low PARTITION OF parted FOR VALUES FROM (0) TO (700);
CREATE TABLE high PARTITION OF parted DEFAULT;
CREATE INDEX ON parted (a);
CREATE INDEX ON parted (b);
INSERT INTO parted TABLE plain;
CREATE STATISTICS rival ON a, b, id FROM indexed;
ANALYZE;
SELECT dctsel.analyze(t, '{a,b,kind,d,e}'), dctsel.analyze(t, '{id,d,(lower(kind))}', method => 'classic', coefficients => 50)
FROM unnest('{plain,indexed,parted}'::regclass[]) t
SQL

srand 2012;
sub pick { return $_[ rand @_ ] }

sub filter
{
	my ($t, $depth) = @_;
	if ($depth > 0 && rand() < 0.7)
	{
		my ($left, $right) = map { filter($t, $depth - 1) } 1, 2;
		return pick(("($left AND $right)") x 3, "($left OR $right)", "(NOT $left)", "($left IS NOT TRUE)");
	}
	my ($n, $day, $op) = (int rand 110, "date '2024-01-01' + " . int rand 160, pick(qw(< <= = >= > <>)));
	return '(' . pick("$t.a $op $n", "3 * $n $op $t.b", "$t.a BETWEEN $n AND $n + 20", "$t.a IS NULL", "$t.a IN ($n, 7, NULL)",
		"$t.kind $op 'k2'", "lower($t.kind) = 'k1'", "$t.kind LIKE 'k%'", "$day BETWEEN $t.d AND $t.e", "$t.e - $t.d $op 4", "$t.a $op $t.b",
		"daterange($t.d, $t.e) @> $day", "($t.a, $t.b) > ($n, 5)", "coalesce($t.a, 0) $op $n.5", "$t.id $op 15 * $n",
		"point($t.a, $t.b) <-> point(50, 150) < $n", "$t.b $op (SELECT max(a) FROM plain)", "$t.d < current_date") . ')';
}

sub join_condition
{
	my ($x, $y) = @_;
	return pick("$x.a = $y.a", "$x.id = $y.b", "$x.a = $y.a AND $x.b = $y.b", "$x.kind = $y.kind AND $x.id = $y.id",
		"lower($x.kind) = lower($y.kind) AND $x.d = $y.e", "$x.id = $y.id AND $x.a = $y.a AND $y.a = 7", "$x.a = $y.b AND $x.id < $y.id");
}

# Three tables that are joined on covered columns, in a chain, a star or a cycle.
sub joined
{
	my ($first, $second, $third) = map { pick(@tables) } 1 .. 3;
	my ($x, $y, $z) = map { filter($_, 1) } qw(x y z);
	my $on = join_condition('x', 'y');
	my $last = join_condition(pick('x', 'y'), 'z');
	my $in_period = pick('x.d BETWEEN y.d AND y.e', 'x.d <@ daterange(y.d, y.e)', 'x.d < y.e AND y.d <= x.e', 'daterange(x.d, x.e) && daterange(y.d, y.e)');
	return pick(
		"SELECT x.id, y.b, z.d FROM $first x " . pick('', '', 'LEFT', 'FULL') . " JOIN $second y ON $on " . pick('', 'LEFT') . " JOIN $third z ON $last AND $z WHERE $x AND x.id % 5 = 0",
		"SELECT x.id, y.b FROM $first x JOIN $second y ON $on WHERE $x AND " . pick('', 'NOT') . " EXISTS (SELECT FROM $third z WHERE $last AND $z)",
		"SELECT x.id, z.d FROM $first x, $second y, $third z WHERE $on AND $last AND z.b = x.b AND $y",
		"SELECT x.id, y.id FROM $first x " . pick('', 'LEFT') . " JOIN $second y ON $in_period AND $y WHERE x.id % 30 = 0 AND $x");
}

sub query
{
	my ($depth) = @_;
	my ($from, $other, $x, $y) = (pick(@tables), pick(@tables), filter('x', 2), filter('y', 1));
	my $simple = "SELECT x.* FROM $from x WHERE $x";
	return $simple if $depth == 0;
	my $inner = query($depth - 1);
	return pick($simple,
		"SELECT x.* FROM $from x " . pick('', 'LEFT', 'FULL') . " JOIN ($inner) y ON x.id = y.id + " . pick(0, 1) . " AND $y WHERE $x",
		"SELECT x.* FROM $from x LEFT JOIN indexed y USING (id) WHERE $x",
		"SELECT x.* FROM indexed x JOIN indexed y USING (id) WHERE $x AND $y",
		"$simple AND " . pick('', 'NOT') . " EXISTS (SELECT FROM $other y WHERE y.a = x.a AND $y)",
		"$simple AND x.b IN (SELECT b FROM ($inner) y WHERE $y)",
		"SELECT y.* FROM $from x, LATERAL (SELECT * FROM $other y WHERE y.id = x.b AND $y " . pick('', 'OFFSET 0') . ") y WHERE $x",
		'WITH w AS ' . pick('', 'MATERIALIZED') . " ($inner) SELECT x.* FROM w x WHERE $x",
		"SELECT * FROM (($inner) " . pick('UNION', 'UNION ALL', 'EXCEPT', 'INTERSECT') . " TABLE $other) x WHERE $x",
		"$simple AND x.a >= (SELECT min(a) FROM $other y WHERE $y)",
		"SELECT x.* FROM $from x TABLESAMPLE SYSTEM (100) JOIN $other y USING (id) WHERE $x AND $y");
}

# Before 15.7 and 16.3, the server itself crashes in a genetic search for a join of partitions.
my $version = $server->sql('SHOW server_version_num');
my $genetic = $version < 150_007 || ($version >= 160_000 && $version < 160_003) ? '' : '; SET geqo_threshold = 2';
my @settings = ('RESET ALL', "SET enable_partitionwise_join = on$genetic",
	'SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0; SET min_parallel_table_scan_size = 0; SET min_parallel_index_scan_size = 0');
my $session = $server->session;
for my $setting (@settings)
{
	my ($different, $replanned) = (0, 0);
	$session->sql($setting);
	for (1 .. ($setting =~ /parallel/ ? 60 : 300))
	{
		my $query = 'SELECT count(*), sum(hashtext(q::text)) FROM (' . ($_ % 3 ? query(int rand 3) : joined()) . ') q';
		my ($off, $on) = map { [ split /\n/, $session->sql("SET dctsel.enabled = $_; $query; EXPLAIN (COSTS OFF) $query"), 2 ] } qw(off on);
		$different++, diag $query if $off->[0] ne $on->[0];
		$replanned += $off->[1] ne $on->[1];
	}
	is $different, 0, "the same results after $setting";
	cmp_ok $replanned, '>', 0, 'with other plans';
}

$session->sql(<<'SQL');
RESET ALL;
SET max_parallel_workers_per_gather = 0;
CREATE PROCEDURE plan_often(plans int) LANGUAGE plpgsql AS $$
BEGIN
    FOR i IN 1 .. plans LOOP
        EXECUTE 'SELECT FROM plain WHERE a < $1 AND b > $2 LIMIT 0' USING i % 100, i % 300;
        IF i % 5000 = 0 THEN
            PERFORM dctsel.analyze('plain');
        END IF;
    END LOOP;
END $$
SQL
my @bytes = map { $session->sql("CALL plan_often($_)"); $session->sql('SELECT sum(used_bytes) FROM pg_backend_memory_contexts') } 20_000, 1_000_000;
cmp_ok $bytes[1] - $bytes[0], '<', 100_000, 'memory is flat over a million plans';

my $in_transaction = $session->sql('BEGIN; INSERT INTO plain SELECT i, i, i FROM generate_series(1, 1000000) i;'
	  . "SELECT sum(total_bytes) FROM pg_backend_memory_contexts WHERE name LIKE 'dctsel%'; ROLLBACK");
cmp_ok $in_transaction, '<', 32 * 1024 * 1024, 'and bounded in a large transaction';
is_quiet $server;
done_testing;
