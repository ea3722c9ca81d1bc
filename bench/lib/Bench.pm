# What the benchmarks share: a server, the measure of error, timing, and Markdown tables.
package Bench;

use strict;
use warnings;

use Exporter qw(import);
use List::Util qw(max);
use POSIX qw(ceil);
use Time::HiRes qw(time);

use Server;

our @EXPORT = qw(bench_server heading row table_head figure quantile median errors_of summary estimates counts
  seconds literal);

$| = 1;

sub bench_server
{
	my $server = Server->new(shared_buffers => '2GB', max_wal_size => '16GB', checkpoint_timeout => '1h', autovacuum => 'off', @_);
	$server->sql(<<'SQL');
CREATE FUNCTION planned_rows(relation text, predicate text) RETURNS float8 LANGUAGE plpgsql
SET max_parallel_workers_per_gather = 0 AS $$
DECLARE
    plan json;
BEGIN
    EXECUTE format('EXPLAIN (FORMAT JSON) SELECT * FROM %s WHERE %s', relation, predicate) INTO plan;
    RETURN plan -> 0 -> 'Plan' ->> 'Plan Rows';
END $$;

CREATE FUNCTION true_rows(relation text, predicate text) RETURNS float8 LANGUAGE plpgsql
SET max_parallel_workers_per_gather = 0 AS $$
DECLARE
    n float8;
BEGIN
    EXECUTE format('SELECT count(*) FROM %s WHERE %s', relation, predicate) INTO n;
    RETURN n;
END $$;
SQL
	return $server;
}

sub heading { print "\n## @_\n" }
sub row { print '| ', join(' | ', @_), " |\n" }
sub table_head { print "\n"; row(@_); print '|---' x @_, "|\n" }
sub literal { return "'" . ($_[0] =~ s/'/''/gr) . "'" }

sub figure
{
	my ($value) = @_;
	return sprintf $value >= 99.5 ? '%.0f' : $value >= 9.95 ? '%.1f' : '%.2f', $value;
}

sub quantile
{
	my ($share, @values) = @_;
	return (sort { $a <=> $b } @values)[ ceil($share * @values) - 1 ];
}

sub median { return quantile(0.5, @_) }

# The q-errors of estimates against true counts.
sub errors_of
{
	my ($estimates, $truths) = @_;
	return map {
		my $ratio = max($estimates->[$_], 1) / max($truths->[$_], 1);
		max($ratio, 1 / $ratio)
	} 0 .. $#$truths;
}

sub summary
{
	my @errors = @_;
	return join ' / ', map { figure(quantile($_, @errors)) } 0.5, 0.95, 0.99, 1;
}

sub for_each_predicate
{
	my ($function, $server, $table, $predicates, $prologue) = @_;
	my $array = join ',', map { literal($_) } @$predicates;
	return [ split /\n/, $server->sql(($prologue // '') . "SELECT $function('$table', p) FROM unnest(ARRAY[$array]) p") ];
}

# Both take a server, a table, predicates, and optionally SQL to run first.
sub estimates { return for_each_predicate('planned_rows', @_) }
sub counts { return for_each_predicate('true_rows', @_) }

sub seconds
{
	my ($session, $sql) = @_;
	my $start = time;
	$session->sql($sql);
	return time - $start;
}

1;
