# The SQL in the README runs as it stands, on the demo's table, and gives what the README shows.
use strict;
use warnings;

use Test::More;

use Server;

my $readme = Server::slurp( 'README.md');
my $server = Server->blank->initdb->configure->start;
$server->sql(Server::slurp('demo/schema.sql') . "\\copy zipcodes FROM PROGRAM 'gzip -dc demo/zipcodes.csv.gz' CSV HEADER\nANALYZE");

my $output = $server->sql(join '', $readme =~ /^```sql\n(.*?)^```/msg);
my @shown = $readme =~ /^-- .* rows=(\d+)/mg;
my @planned = $output =~ /^Seq Scan .* rows=(\d+)/mg;
is scalar @planned, 2, 'there is a plan before and one after';

# PostgreSQL draws a new sample each time.
cmp_ok abs(log($planned[$_] / $shown[$_])), '<', $_ ? 0.1 : 1, "plan $_ is as shown" for 0 .. $#planned;
like $output, qr/^zipcodes\|\{.*\}\|current/m, 'the view lists the statistic';
done_testing;
