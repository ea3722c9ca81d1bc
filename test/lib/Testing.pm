# What the tests with servers share.
package Testing;

use strict;
use warnings;

use Exporter qw(import);
use Test::More;

use Server;

our @EXPORT = qw(make_rows make_table is_near is_exact becomes_true is_quiet $FILTER);

# It selects a tenth of the rows that make_rows() gives, and PostgreSQL expects a hundredth.
our $FILTER = 'a < 100 AND b < 330';

sub make_rows
{
	my ($first, $last) = @_;
	return "SELECT i AS id, i % 1000 AS a, 3 * (i % 1000) + i % 29 AS b FROM generate_series($first, $last) i";
}

# With a statistic on a and b, if there are options for one.
sub make_table
{
	my ($name, $rows, $options) = @_;
	return "CREATE TABLE $name (id int, a int, b int); INSERT INTO $name " . make_rows(1, $rows) . "; ANALYZE $name;"
	  . (defined $options ? "SELECT dctsel.analyze('$name', '{a,b}'" . ($options ? ", $options);" : ');') : '');
}

sub is_near
{
	my ($estimate, $truth, $name) = @_;
	local $Test::Builder::Level = $Test::Builder::Level + 1;
	return ok($estimate < 1.2 * $truth && $estimate > $truth / 1.2, $name) || diag "$estimate for $truth";
}

# That each full-scan statistic of a table is what a recomputation gives.  Nothing may be writing.
sub is_exact
{
	my ($server, $table, $name) = @_;
	local $Test::Builder::Level = $Test::Builder::Level + 1;
	my $errors;

	# The lock keeps the worker from changing the basis between the calls.  A rebuild that began before the
	# last write may commit between the wait and the lock.  It can then be stale: see the end of history.t.
	while ($server->eventually("SELECT bool_and(state = 'current') FROM dctsel.stats WHERE relation = '$table'::regclass"))
	{
		$errors = $server->sql(<<"SQL");
BEGIN;
LOCK $table;
SELECT state, method, rows, counted, largest
FROM dctsel.stats, (SELECT count(*) AS counted FROM $table) c, LATERAL (
    SELECT max(abs(coefficient)) AS largest FROM dctsel.coefficients(dctsel.spectrum_of(relation, columns) - dctsel.recompute(relation, columns))) d
WHERE relation = '$table'::regclass AND (rows <> counted OR method = 'classic' AND largest > 1e-6);
COMMIT
SQL
		last if $errors !~ /^stale/m;
	}
	return is $errors, '', $name;
}

# That a table's statistics come to be current unasked, and then have the true count.
sub becomes_true
{
	my ($server, $table, $name) = @_;
	local $Test::Builder::Level = $Test::Builder::Level + 1;
	my $of_table = "FROM dctsel.stats WHERE relation = '$table'::regclass";
	my $report;

	# A rebuild or a VACUUM that began before the last write may yet make them stale for a moment.
	while ($server->eventually("SELECT bool_and(state = 'current') $of_table"))
	{
		$report = $server->sql("SELECT DISTINCT state, rows $of_table");
		last if $report !~ /^stale/m;
	}
	return is $report, 'current|' . $server->sql("SELECT count(*) FROM $table"), $name;
}

sub is_quiet
{
	my ($server) = @_;
	local $Test::Builder::Level = $Test::Builder::Level + 1;
	return is join("\n", $server->log =~ /^.*(?:WARNING|PANIC|terminated by signal|exited with exit code [2-9]).*$/mg), '', 'the log has no warning or crash';
}

1;
