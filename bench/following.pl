# Accuracy after histories of writes, with no ANALYZE and no call, against a fresh rebuild's.
use strict;
use warnings;

use Bench;
use Histories;

my $server = bench_server();

heading 'Following writes to 200,000 rows: q-error at the 95th percentile';
table_head 'History', 'Maintained', 'Rebuilt', 'Ratio', 'Stored kB';
for my $history (Histories::all(200_000))
{
	my ($maintained, $rebuilt, $bytes) = Histories::play($server, $history);
	row $history->[0], figure($maintained), figure($rebuilt), figure($maintained / $rebuilt), sprintf '%.0f', $bytes / 1024;
}

heading 'The same just short of a rebuild, when a statistic is at its worst';
table_head 'History', 'Rows written, %', 'Drift', 'Maintained', 'Rebuilt', 'Ratio';
for my $history (Histories::short_of_rebuild(200_000))
{
	my ($maintained, $rebuilt, undef, $drift, $percent) = Histories::play_short_of_rebuild($server, $history, 200_000);
	row $history->[0], $percent, figure($drift), figure($maintained), figure($rebuilt), figure($maintained / $rebuilt);
}
