# Accuracy after histories of writes, with no ANALYZE and no call, against a fresh rebuild's.
# ROWS sets the size of the table.
use strict;
use warnings;

use List::Util qw(max);

use Bench;
use Histories;

my $server = bench_server();
my $n = $ENV{ROWS} // 200_000;

heading "A table of $n rows that goes on growing: the worst ratio to a rebuild, at the 95th percentile";
table_head 'History', 'Rows in a fold', 'Rebuilds', 'All rows', 'Newest 1%', 'Most kB';
for my $history (Histories::growing($n))
{
	my ($rebuilds, $bytes, @ratios) = Histories::play_growing($server, $history, $n, 40);
	my @worst = map { my $centres = $_; figure(max map { $_->[$centres] } @ratios) } 0, 1;
	row $history->[0], $n / 40, $rebuilds, @worst, sprintf '%.0f', $bytes / 1024;
}

heading "Following writes to $n rows: q-error at the 95th percentile";
table_head 'History', 'Maintained', 'Rebuilt', 'Ratio', 'Stored kB';
for my $history (Histories::all($n))
{
	my ($maintained, $rebuilt, $bytes) = Histories::play($server, $history);
	row $history->[0], figure($maintained), figure($rebuilt), figure($maintained / $rebuilt), sprintf '%.0f', $bytes / 1024;
}

heading 'The same just short of a rebuild, when a statistic is at its worst';
table_head 'History', 'Rows written, %', 'Drift', 'Maintained', 'Rebuilt', 'Ratio';
for my $history (Histories::short_of_rebuild($n))
{
	my ($maintained, $rebuilt, undef, $drift, $percent) = Histories::play_short_of_rebuild($server, $history, $n);
	row $history->[0], $percent, figure($drift), figure($maintained), figure($rebuilt), figure($maintained / $rebuilt);
}
