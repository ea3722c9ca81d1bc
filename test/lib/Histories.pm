# Histories of writes that a statistic must follow with nobody's help, for a test and a benchmark.
package Histories;

use strict;
use warnings;

sub rows
{
	my ($from, $to, %given) = @_;
	my %column = (tenant => "'t' || floor(r * r * 20)", y => 'r * 1000 + random() * 100', %given);
	return "INSERT INTO h SELECT i, timestamp '2025-01-01' + (i + random() * 50) * interval '1 min', $column{tenant}, r * 1000, $column{y} "
	  . "FROM (SELECT i, random() AS r FROM generate_series($from, $to) i) s;\n";
}

sub in_steps
{
	my ($from, $to, $step, $make) = @_;
	return join '', map { $make->($from + $_ * $step, $from + ($_ + 1) * $step - 1) } 0 .. ($to - $from + 1) / $step - 1;
}

# Each has a name, the rows to start with, the writes, and the rows that queries are centred on.
sub all
{
	my ($n) = @_;
	return (
		[ '20% more rows with the opposite correlation', $n, in_steps($n + 1, 1.2 * $n, $n / 100, sub { rows(@_, y => '1100 - r * 1000 - random() * 100') }), 'true' ],
		[ 'grown by half in small transactions', $n, in_steps($n + 1, 1.5 * $n, 20, \&rows), 'true' ],
		[ 'the same, queried on its newest 1%', $n, in_steps($n + 1, 1.5 * $n, 20, \&rows), 'id > ' . 1.485 * $n ],
		[ 'a new tenant', $n, in_steps($n + 1, 1.05 * $n, 100, sub { rows(@_, tenant => "'new'") }), "tenant = 'new'" ],
		[ 'a rolling window, replaced three times', $n, in_steps($n + 1, 4 * $n, $n / 100, sub { rows(@_) . "DELETE FROM h WHERE id <= $_[1] - $n;\n" }), 'true' ],
		[ 'defined on an empty table, then loaded', 0, rows(1, $n), 'true' ]);
}

# Each has a name, what makes the writes of one step from a range of ids, and the rows that queries are
# centred on.  These go on only until the next step would bring a rebuild, when a statistic is at its worst.
sub short_of_rebuild
{
	my ($n) = @_;
	my $scattered = sub { "(id * 7919::bigint) % $n BETWEEN $_[0] - $n - 1 AND $_[1] - $n - 1" };
	my $copies = sub { "INSERT INTO h SELECT id, at, $_[0] FROM h WHERE " . $scattered->(@_[ 1, 2 ]) . ";\n" };
	return (
		[ 'appended to', \&rows, 'true' ],
		[ 'the same, queried on its new rows', \&rows, "id > $n" ],
		[ 'a rolling window', sub { rows(@_) . "DELETE FROM h WHERE id <= $_[1] - $n;\n" }, 'true' ],
		[ 'more rows like the old', sub { $copies->('tenant, x + random(), y + random()', @_) }, 'true' ],
		[ 'more rows with the opposite correlation', sub { $copies->('tenant, x, 1100 - y', @_) }, 'true' ],
		[ 'scattered updates', sub { 'UPDATE h SET y = y + random() * 60 - 30 WHERE ' . $scattered->(@_) . ";\n" }, 'true' ],
		[ 'scattered deletes', sub { 'DELETE FROM h WHERE ' . $scattered->(@_) . ";\n" }, 'true' ]);
}

# Boxes around random rows, in two or more columns, with their true counts.
my $queries = <<'SQL';
CREATE TEMP TABLE q AS
WITH centres AS (SELECT *, power(0.02, random()) / 2 AS reach, power(0.02, random()) * 500 AS width, random() AS pick
                 FROM (SELECT * FROM h WHERE %1$s ORDER BY random() LIMIT 400) s),
     span AS (SELECT max(id) - min(id) AS ids FROM h WHERE %1$s)
SELECT concat_ws(' AND ',
    CASE WHEN pick < 0.5 THEN format('id BETWEEN %%s AND %%s', id - round(ids * reach), id + round(ids * reach))
         ELSE format('at BETWEEN %%L AND %%L', at - ids * reach * interval '1 min', at + ids * reach * interval '1 min') END,
    CASE WHEN random() < 0.3 THEN format('tenant = %%L', tenant) END,
    format('x BETWEEN %%s AND %%s', x - width, x + width),
    CASE WHEN random() < 0.6 THEN format('y BETWEEN %%s AND %%s', y - width, y + width) END) AS predicate, 0 AS truth
FROM centres, span;
DO $$
DECLARE
    query record;
    n int;
BEGIN
    FOR query IN SELECT DISTINCT predicate FROM q LOOP
        EXECUTE 'SELECT count(*) FROM h WHERE ' || query.predicate INTO n;
        UPDATE q SET truth = n WHERE predicate = query.predicate;
    END LOOP;
END $$
SQL

my $error = <<'SQL';
SELECT percentile_disc(0.95) WITHIN GROUP (ORDER BY greatest(e / truth, truth / e))
FROM (SELECT greatest(dctsel.estimate('%s', predicate), 1) AS e, truth FROM q) s
SQL

sub start
{
	my ($server, $table, $rows) = @_;
	my $session = $server->session;
	$session->sql("SET seed = 0.5; CREATE $table h (id int, at timestamp, tenant text, x float8, y float8) WITH (autovacuum_enabled = off);"
		  . 'CREATE INDEX ON h (id); CREATE INDEX ON h (at);' . rows(1, $rows) . "SELECT dctsel.analyze('h', '{id,at,tenant,x,y}')");
	return $session;
}

# Returns the 95th-percentile q-error, that after a rebuild, the bytes and the drift.
sub compare_with_rebuild
{
	my ($session, $centres) = @_;
	$session->sql(sprintf $queries, $centres);
	my ($maintained, $bytes, $drift) = map { $session->sql($_) } sprintf($error, 'h'), map { "SELECT $_ FROM dctsel.stats" } qw(size_bytes drift);
	$session->sql("SELECT dctsel.analyze('h')");
	my $rebuilt = $session->sql(sprintf $error, 'h');
	$session->sql('DROP TABLE h, q');
	return $maintained, $rebuilt, $bytes, $drift;
}

# Compares once the worker is at rest.  How it divides the writes into folds depends on timing.
sub play
{
	my ($server, $history) = @_;
	my (undef, $rows, $writes, $centres) = @$history;
	my $session = start($server, 'TABLE', $rows);

	$server->sql("SET seed = 0.25; $writes");
	$server->eventually("SELECT state = 'current' AND drift < 1 AND pending_changes < 1000 FROM dctsel.stats") or die 'the statistic did not settle';
	return compare_with_rebuild($session, $centres);
}

# A temporary table is folded by its own commits.  They also rebuild it when that is due, unless it is
# still resting from the last build.  The call ends that rest, so a history is the same on any machine.
sub write_alone
{
	my ($session, $writes) = @_;
	my $end_rest = "SELECT dctsel.analyze('h') FROM dctsel.stats WHERE relation = 'h'::regclass AND drift >= 1;\n";

	$session->sql($writes =~ s/;\n\K/$end_rest/gr);
	return;
}

# Compares after the last write to a temporary table.
sub play_alone
{
	my ($server, $history) = @_;
	my (undef, $rows, $writes, $centres) = @$history;
	my $session = start($server, 'TEMP TABLE', $rows);

	write_alone($session, $writes);
	return compare_with_rebuild($session, $centres);
}

# Likewise.  The history is played once to find the step that brings a rebuild, and again up to that step.
sub play_short_of_rebuild
{
	my ($server, $history, $n) = @_;
	my (undef, $make, $centres) = @$history;
	my $step = sub { $make->($n + $_[0] * $n / 50 + 1, $n + ($_[0] + 1) * $n / 50) };
	my $session = start($server, 'TEMP TABLE', $n);
	my $built = $session->sql('SELECT last_build FROM dctsel.stats');
	my $steps = 0;

	for (; $steps < 50; $steps++)
	{
		write_alone($session, $step->($steps));
		last if $session->sql('SELECT last_build FROM dctsel.stats') ne $built;
	}
	$session->sql('DROP TABLE h');
	$session = start($server, 'TEMP TABLE', $n);
	$session->sql($step->($_)) for 0 .. $steps - 1;
	die 'the history ended in a rebuild' if $steps > 0 && $session->sql('SELECT last_fold IS NULL FROM dctsel.stats') eq 't';
	return compare_with_rebuild($session, $centres), 2 * $steps;
}

# Each has a name, and what makes the writes of one step from a range of ids.
sub growing
{
	my ($n) = @_;
	return ([ 'doubled by appends', \&rows ], [ 'a rolling window, replaced once', sub { rows(@_) . "DELETE FROM h WHERE id <= $_[1] - $n;\n" } ]);
}

# The 95th-percentile q-error over that of a fresh statistic on a copy, for all rows and for the newest 1%.
sub ratios_to_copy
{
	my ($session) = @_;
	my @ratios;

	$session->sql("CREATE TEMP TABLE copy AS TABLE h; SELECT dctsel.analyze('copy', '{id,at,tenant,x,y}')");
	for my $centres ('true', 'id > ' . $session->sql('SELECT max(id) - count(*) / 100 FROM h'))
	{
		$session->sql(sprintf $queries, $centres);
		push @ratios, $session->sql(sprintf $error, 'h') / $session->sql(sprintf $error, 'copy');
		$session->sql('DROP TABLE q');
	}
	$session->sql('DROP TABLE copy');
	return \@ratios;
}

# Writes $n rows to a temporary table of $n, in some steps.  It is compared after every fifth of them, and
# when the next step may bring a rebuild.  Returns the rebuilds, the most bytes, and each comparison's ratios.
sub play_growing
{
	my ($server, $history, $n, $steps) = @_;
	my $session = start($server, 'TEMP TABLE', $n);
	my $state = "SELECT last_build, size_bytes, drift FROM dctsel.stats WHERE relation = 'h'::regclass";
	my ($built, $most_bytes, $drift) = split /\|/, $session->sql($state);
	my ($rebuilds, @ratios) = (0);

	for my $step (1 .. $steps)
	{
		write_alone($session, $history->[1]->($n + ($step - 1) * $n / $steps + 1, $n + $step * $n / $steps));
		my ($built_now, $bytes, $drift_now) = split /\|/, $session->sql($state);

		push @ratios, ratios_to_copy($session) if $step % ($steps / 5) == 0 || ($drift_now < 1 && 2 * $drift_now - $drift >= 1);
		$rebuilds++ if $built_now ne $built;
		$most_bytes = $bytes if $bytes > $most_bytes;
		($built, $drift) = ($built_now, $drift_now);
	}
	$session->sql('DROP TABLE h');
	return $rebuilds, $most_bytes, @ratios;
}

1;
