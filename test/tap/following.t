# With no ANALYZE and no call, a statistic stays about as good as a fresh one, and no larger.
use strict;
use warnings;

use Test::More;

use Histories;
use Testing;

my $server = Server->new;
for my $history (Histories::all(20_000))
{
	# A table that starts empty has to wait for the worker's rebuild.
	my $play = $history->[1] ? \&Histories::play_alone : \&Histories::play;
	my ($maintained, $rebuilt, $bytes) = $play->($server, $history);
	cmp_ok $maintained, '<=', 1.25 * $rebuilt, $history->[0];
	cmp_ok $bytes, '<=', 65536, 'within the budget';
}
for my $history (Histories::short_of_rebuild(20_000))
{
	my ($maintained, $rebuilt) = Histories::play_short_of_rebuild($server, $history, 20_000);
	cmp_ok $maintained, '<=', 1.25 * $rebuilt, "just short of a rebuild: $history->[0]";
}
is_quiet $server;
done_testing;
