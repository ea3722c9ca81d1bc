# Where dctsel does worse than stock PostgreSQL, on tables as applications have them.
#
# MEASURE picks "times" (of composed queries) or "estimates".  FAMILIES and PARTS are patterns for
# the names of families and of a composed query's parts.  QUERIES and ROWS give each family's size,
# SEED another draw, and WORST the length of the lists.
use strict;
use warnings;

use List::Util qw(sum0 uniq);

use Bench;
use Harm;
use Race;

my $server = bench_server();
my $rows = $ENV{ROWS} // 200_000;
my $worst = $ENV{WORST} // 8;
my %does = map { $_ => ($ENV{MEASURE} // $_) eq $_ } qw(times estimates);
my @families = (
	Harm::families($rows),
	{ name => 'partly covered', rows => $rows, shape => 'arriving', columns => 'tenant,customer,region,status,created' },
	{ name => '10 million rows', rows => 10_000_000, shape => 'skewed', runs => 7, on_request => 1 });
my @raced;

die "MEASURE must be times or estimates\n" unless grep { $_ } values %does;

Harm::set_up($server);
$server->sql(Server::slurp('bench/composed.sql'));
for my $family (grep { $ENV{FAMILIES} ? $_->{name} =~ $ENV{FAMILIES} : !$_->{on_request} } @families)
{
	Harm::make_table($server, $family);
	Harm::try_family($server, $family, $family->{runs} // 12, 1) if $does{estimates};
	$server->sql('DROP STATISTICS IF EXISTS native');
	push @raced, Race::run_family($server, $family, $ENV{QUERIES} // 400) if $does{times};
	Harm::drop_tables($server);
}

sub percent { my ($some, $all) = @_; return @$all ? sprintf('%.1f%%', 100 * @$some / @$all) : '' }

# "groups_of" gives the names of the rows that a query counts in.
sub report_times
{
	my ($title, $groups_of) = @_;
	my %members;

	for my $query (@raced) { push @{ $members{$_} }, $query for $groups_of->($query) }
	table_head $title, 'Queries', 'Total time over stock', 'Twice as fast', 'Twice as slow', 'Of those, with the same plan', 'Twice as wrong';
	for my $name ($title eq 'Part' ? sort keys %members : uniq map { $groups_of->($_) } @raced)
	{
		my $all = $members{$name};
		my @slower = grep { Race::is_slower($_) } @$all;
		my @estimated = grep { $_->{has_estimate} } @$all;

		row $name, scalar @$all, figure(sum0(map { Race::total($_->{own}) } @$all) / sum0(map { Race::total($_->{stock}) } @$all)),
		  (map { percent($_, $all) } [ grep { Race::is_faster($_) } @$all ], \@slower, [ grep { $_->{same_plan} } @slower ]),
		  percent([ grep { Race::is_twice_as_wrong($_) } @estimated ], \@estimated);
	}
	return;
}

sub list_worst
{
	my ($title, $figures_of, $badness_of, @queries) = @_;
	print "\n$title:\n";
	printf "- %s (%s): %s; %s\n", $_->{family}, join(', ', @{ $_->{parts} }), $figures_of->($_), $_->{filled}
	  for grep { defined } (sort { $badness_of->($b) <=> $badness_of->($a) } @queries)[ 0 .. $worst - 1 ];
	return;
}

if ($does{times})
{
	heading 'Harm: composed queries, planning included';
	report_times('Family', sub { $_[0]{family} });
	report_times('Part', sub { @{ $_[0]{parts} } });
	list_worst 'The slowest',
	  sub { sprintf '%.2f + %.2f ms, stock %.2f + %.2f', map { @$_{qw(planning running)} } @{ $_[0] }{qw(own stock)} },
	  sub { Race::total($_[0]{own}) / Race::total($_[0]{stock}) }, grep { Race::is_slower($_) } @raced;
	list_worst 'The most wrong',
	  sub { "$_[0]{own}{estimate} rows for $_[0]{stock}{truth}, stock $_[0]{stock}{estimate}" },
	  sub { (errors_of([ $_[0]{own}{estimate} ], [ $_[0]{stock}{truth} ]))[0] }, grep { Race::is_twice_as_wrong($_) } @raced;
}
exit unless $does{estimates};

sub report
{
	my ($group) = @_;
	my $error = sub { "round((percentile_disc(0.95) WITHIN GROUP (ORDER BY q_error($_[0], truth)))::numeric, 1)" };
	my $share = sub { "round(100 * avg(($_[0])::int), 1) || '%'" };

	table_head ucfirst $group, 'Queries', 'Stock', 'CREATE STATISTICS', 'dctsel', 'Twice as wrong as stock', 'Beside CREATE STATISTICS, twice as wrong as it', 'Twice the pages', 'Half the pages';
	row split /\|/, $_, -1 for split /\n/, $server->sql(<<"SQL");
SELECT $group, count(*), @{[ join ', ', map { $error->($_) } qw(stock native dctsel) ]},
       @{[ join ', ', map { $share->($_) } 'is_worse(dctsel, stock, truth)', 'is_worse(beside_native, native, truth)', 'dctsel_pages > 2 * stock_pages', 'stock_pages > 2 * dctsel_pages' ]}
FROM results GROUP BY 1 ORDER BY min(n)
SQL
	return;
}

sub worst
{
	my ($title, $figures, $condition, $order) = @_;
	print "\n$title:\n", $server->sql("SELECT format('- %s, %s: %s; %s', family, form, $figures, query) FROM results WHERE $condition ORDER BY $order DESC LIMIT $worst"), "\n";
	return;
}

heading 'Harm: the 95th-percentile q-error, and the shares of queries that get worse';
report($_) for qw(family form);
worst 'The worst estimates', "format('%s rows for %s, stock %s', dctsel, truth, stock)", 'is_worse(dctsel, stock, truth)', 'q_error(dctsel, truth) / q_error(stock, truth)';
worst 'The worst beside CREATE STATISTICS', "format('%s rows for %s, without dctsel %s', beside_native, truth, native)", 'is_worse(beside_native, native, truth)', 'q_error(beside_native, truth) / q_error(native, truth)';
worst 'The worst plans', "format('%s pages, stock %s (%s rows for %s, stock %s)', dctsel_pages, stock_pages, dctsel, truth, stock)", 'dctsel_pages > 2 * stock_pages', 'dctsel_pages / greatest(stock_pages, 1)';
