# A whole workload: the time of its queries after CALL dctsel.tune(), over their time without dctsel.
#
#   DATABASE  A loaded scratch database, as "host=... port=... user=... dbname=...".  Its server needs
#             dctsel installed and pg_stat_statements preloaded.  Without it, the demo's tables are used.
#   SETUP     A folder of .sql files that are run first, for tune() to learn from.  If it is not given
#             with DATABASE, the statistics stay as they are.
#   QUERIES   A folder of .sql files that are measured.  A statement ends with a semicolon and a line.
#   CAP       The seconds after which a query is cancelled, and counts with the time it had (10).
#   ROUNDS    The runs of each plan, of which the quickest counts (2).  A cancelled plan has only one.
#   QUICK=1   Only explains the queries of SETUP, so that tune() sees their columns but not their times.
#   CPU=1     For a busy machine: processor time in place of the clock's, and no parallel plans.
#   MEMO      A file that keeps each plan's time, so that another run skips the plans it has seen.
use strict;
use warnings;

use Digest::MD5 qw(md5_hex);
use List::Util qw(max min sum);
use Time::HiRes qw(time);

use Bench;

my $CAP = $ENV{CAP} // 10;
my $ROUNDS = $ENV{ROUNDS} // 2;
my $measured = 0;

# For each plan's hash, the seconds that it runs; and for "capped:" and that hash, whether it was cancelled.
my %memo = $ENV{MEMO} && -e $ENV{MEMO} ? split ' ', Server::slurp($ENV{MEMO}) : ();

# What a Session needs of a server.
sub Given::set_environment
{
	my %variables = (host => 'PGHOST', port => 'PGPORT', user => 'PGUSER', dbname => 'PGDATABASE');
	for (split ' ', $ENV{DATABASE})
	{
		my ($key, $value) = split /=/, $_, 2;
		die qq{DATABASE must be like "host=... port=... user=... dbname=...", but has "$_"\n} if !$variables{$key} || !defined $value;
		$ENV{ $variables{$key} } = $value;
	}
	return;
}

sub demo_server
{
	my $server = bench_server(shared_preload_libraries => 'pg_stat_statements');
	$server->sql(Server::slurp('demo/schema.sql') . Server::slurp('demo/shop.sql'));
	@ENV{qw(SETUP QUERIES)} = ('demo/queries') x 2;
	return $server;
}

# Pairs of a name and a text.
sub queries_in
{
	my ($variable) = @_;
	my @files = $ENV{$variable} ? sort glob "'$ENV{$variable}'/*.sql" : ();
	die "$variable must be a folder with .sql files\n" if !@files;
	return map {
		my $name = s{.*/|\.sql$}{}gr;
		my @texts = grep { /\S/ } split /;\s*$/m, Server::slurp($_) =~ s/^\s*--.*//mgr;
		map { [ @texts > 1 ? "$name, part " . ($_ + 1) : $name, $texts[$_] ] } 0 .. $#texts
	} @files;
}

my $session = Session->new($ENV{DATABASE} ? bless({}, 'Given') : demo_server());

sub clock { return $ENV{CPU} ? $session->sql("SELECT split_part(pg_read_file('/proc/self/schedstat'), ' ', 1)") / 1e9 : time }

# Its seconds, and whether it was cancelled.
sub run
{
	my ($name, $text) = @{ $_[0] };
	$session->sql("SET statement_timeout = '${CAP}s'");
	my $start = clock();
	my $errors = $session->try("$text \\g /dev/null\nRESET statement_timeout");
	die "$name failed: $errors\n" if $errors =~ /ERROR/ && $errors !~ /statement timeout/;
	return clock() - $start, scalar $errors =~ /statement timeout/;
}

# A hash of the query and its plan, and the seconds that planning takes.
sub plan_of
{
	my ($query, $enabled) = @_;
	$session->sql("SET dctsel.enabled = $enabled");
	my ($plan, @seconds);
	for (0 .. $ROUNDS)
	{
		my $start = clock();
		$plan = $session->sql("EXPLAIN (COSTS OFF, SUMMARY) $query->[1]");
		push @seconds, $ENV{CPU} ? clock() - $start : ($plan =~ /Planning Time: (\S+)/)[0] / 1000;
	}
	return { enabled => $enabled, hash => md5_hex($query->[1], $plan =~ s/Planning( Time)?:.*//sr), planning => min(@seconds) };
}

# The seconds without and with dctsel, and a remark.  If the plans are the same, one's runs serve for both.
sub measure
{
	my ($query) = @_;
	my @plans = map { plan_of($query, $_) } qw(off on);
	my $differ = $plans[0]{hash} ne $plans[1]{hash};
	my @unknown = grep { !defined $memo{ $_->{hash} } } $differ ? @plans : $plans[0];

	# The first to run warms the caches for the other, so they take turns at that.
	@unknown = reverse @unknown if $measured++ % 2;
	for my $plan ((@unknown) x $ROUNDS)
	{
		next if $memo{"capped:$plan->{hash}"};
		$session->sql("SET dctsel.enabled = $plan->{enabled}");
		my ($seconds, $is_capped) = run($query);
		$memo{ $plan->{hash} } = min($memo{ $plan->{hash} } // (), max($seconds - $plan->{planning}, 0));
		$memo{"capped:$plan->{hash}"} = 1 if $is_capped;
	}
	Server::spew($ENV{MEMO}, join '', map { "$_ $memo{$_}\n" } sort keys %memo) if $ENV{MEMO};
	return (map { $_->{planning} + $memo{ $_->{hash} } } @plans),
	  join ', ', $differ ? 'other' : 'same', map { $memo{"capped:$plans[$_]{hash}"} ? (qw(stock dctsel))[$_] . ' capped' : () } 0, 1;
}

# Returns the seconds that the call takes.  pg_stat_statements has no record of a cancelled query.
sub tune
{
	$session->sql('CALL dctsel.untune(); SELECT pg_stat_statements_reset()');
	for my $query (queries_in('SETUP'))
	{
		$session->sql("EXPLAIN $query->[1]") if $ENV{QUICK} || (run($query))[1];
	}
	my $start = clock();
	$session->sql('CALL dctsel.tune()');
	return clock() - $start;
}

my @queries = queries_in('QUERIES');
$session->sql('SET client_min_messages = warning; CREATE EXTENSION IF NOT EXISTS dctsel; CREATE EXTENSION IF NOT EXISTS pg_stat_statements');
$session->sql('SET max_parallel_workers_per_gather = 0') if $ENV{CPU};
my $tuning = $ENV{SETUP} ? figure(tune()) : '';

heading 'Workload: milliseconds to plan and run each query';
table_head 'Query', 'Stock', 'dctsel', 'Ratio', 'Plan';
my @times;
for my $query (@queries)
{
	my ($stock, $own, $remark) = measure($query);
	push @times, [ $stock, $own ];
	row $query->[0], (map { figure($_) } 1000 * $stock, 1000 * $own, $own / $stock), $remark;
}

my @ratios = map { $_->[1] / $_->[0] } @times;
heading 'Workload: time with dctsel over time without';
table_head 'Queries', 'Geometric mean', 'Total', 'Twice as fast', 'Twice as slow', 'Statistics', 'tune(), seconds';
row scalar @ratios, figure(exp(sum(map { log } @ratios) / @ratios)), figure(sum(map { $_->[1] } @times) / sum(map { $_->[0] } @times)),
  scalar(grep { $_ < 0.5 } @ratios), scalar(grep { $_ > 2 } @ratios), $session->sql('SELECT count(*) FROM dctsel.stats'), $tuning;
