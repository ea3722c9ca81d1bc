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
