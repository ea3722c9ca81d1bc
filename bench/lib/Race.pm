# Times composed queries with and without dctsel, planning included, in two connections side by side.
package Race;

use strict;
use warnings;

use JSON::PP qw(decode_json);
use List::Util qw(max min uniq);

use Bench;
use Composer;

# What a client waits for any statement beside its planning and running: parsing, and the round trip.
my $OVERHEAD_MS = 0.1;

sub total { my ($side) = @_; return $OVERHEAD_MS + $side->{planning} + $side->{running} }
sub is_slower { my ($result) = @_; return total($result->{own}) > 2 * total($result->{stock}) }
sub is_faster { my ($result) = @_; return total($result->{stock}) > 2 * total($result->{own}) }

sub is_twice_as_wrong
{
	my ($result) = @_;
	my ($own, $stock, $truth) = ($result->{own}{estimate}, @{ $result->{stock} }{qw(estimate truth)});
	return 0 unless $result->{has_estimate} && length $truth;
	my ($own_error, $stock_error) = errors_of([ $own, $stock ], [ $truth, $truth ]);
	return $own_error > 2 * $stock_error && abs($own - $truth) > 10;
}

# A query's placeholders, and a function that draws values for them.
sub placeholders
{
	my ($text, $rows) = @_;
	my @names = uniq $text =~ /\{([rs]\.\w+)\}/g;
	return \@names, sub {
		my %row = map { $_ => $rows->[ rand @$rows ] } qw(r s);
		return map { /(.)\.(.*)/; $row{$1}{$2} } @names;
	};
}

sub fill
{
	my ($text, $names, @values) = @_;
	my %value = map { $names->[$_] => $values[$_] } 0 .. $#values;
	return $text =~ s/\{([rs]\.\w+)\}/$value{$1}/gr;
}

# Returns the statement to time.  A prepared one has by then been planned often enough to settle.
sub send_to
{
	my ($query, $rows, @sessions) = @_;
	my ($names, $draw) = placeholders($query->{text}, $rows);
	my @values = $draw->();

	$query->{filled} = fill($query->{text}, $names, @values);
	return $query->{filled} unless $query->{prepared} && @values;

	my $call = sub { 'EXECUTE trial (' . join(', ', @_) . ')' };
	my $types = join ', ', map { /.*::(.*)/ } @values;
	my $script = "DEALLOCATE ALL; PREPARE trial ($types) AS " . fill($query->{text}, $names, map { "\$$_" } 1 .. @values);
	$script .= '; EXPLAIN ' . $call->($draw->()) for 1 .. 6;
	$_->sql($script) for @sessions;
	return $call->(@values);
}

sub measure
{
	my ($side, $what, $statement, @others) = @_;
	(my $ms, @$side{@others}) = split /\|/, $side->{session}->sql("SELECT * FROM $what(" . literal($statement) . ')'), -1;
	$side->{$what} = min($ms, $side->{$what} // ());
	return;
}

# Each time is the least of its rounds.  A loss, or a gain, must last through several of them.
sub race
{
	my ($query, $rows, @sessions) = @_;
	my $statement = send_to($query, $rows, @sessions);
	my ($stock, $own) = @$query{qw(stock own)} = map { { session => $_ } } @sessions;

	for my $round (1 .. 6)
	{
		measure($_, 'planning', $statement, qw(estimate shape)) for $stock, $own;
		$query->{same_plan} = $own->{shape} eq $stock->{shape};
		measure($_, 'running', $statement, 'truth') for $stock, $query->{same_plan} ? () : $own;
		$own->{running} = $stock->{running} if $query->{same_plan};

		my $is_quick = max(map { $_->{running} } $stock, $own) < 100;
		last unless is_slower($query) ? $is_quick || $round < 3 : $round < 2 && $is_quick;
	}
	delete $_->{session} for $stock, $own;
	return $query;
}

# Takes a server with a family's tables.  The same queries are drawn on every run.
sub run_family
{
	my ($server, $family, $count) = @_;

	$server->sql("CALL add_parents(@{[ $family->{columns} ? 'false' : 'true' ]})");
	my @rows = map { decode_json($_) } split /\n/, $server->sql('SET seed = 0.75; SET dctsel.enabled = off; SELECT sampled()');
	my @sessions = map { $server->session } 1, 2;
	$sessions[$_]->sql('SET statement_timeout = 3000; SET jit = on; SET dctsel.enabled = ' . ('off', 'on')[$_]) for 0, 1;

	srand(($ENV{SEED} // 0) + unpack '%32C*', $family->{name});
	return map { race({ %{ Composer::compose($ENV{PARTS} // '.') }, family => $family->{name} }, \@rows, @sessions) } 1 .. $count;
}

1;
