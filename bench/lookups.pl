# Look-ups in real, disjoint address blocks: the IPFire Location database (CC BY-SA 4.0), as
# Debian's package tor-geoipdb has it.  The package is downloaded and unpacked, not installed.
use strict;
use warnings;

use Bench;

my $server = bench_server();
my $folder = "$ENV{DCTSEL_SANDBOX}/blocks";

heading 'Address look-ups: q-error, as median / 95th / 99th percentile / largest';
mkdir $folder;
if (system "cd $folder && apt-get download -qq tor-geoipdb 2>/dev/null && dpkg-deb -x *.deb .")
{
	print "\nSkipped: the package tor-geoipdb could not be downloaded.\n";
	exit;
}
$server->sql(<<"SQL");
CREATE TABLE blocks (ip_from bigint, ip_to bigint, country text);
\\copy blocks FROM PROGRAM 'grep -v ^# $folder/usr/share/tor/geoip' CSV
CREATE INDEX ON blocks (ip_to);
ANALYZE blocks;
SELECT dctsel.analyze('blocks', '{ip_from,ip_to}');
SQL

table_head 'Addresses', 'Blocks', 'Stock', 'dctsel';
for my $kind ([ 'in a random block', '(ip_from + floor(random() * (ip_to - ip_from + 1)))::bigint' ], [ 'uniform', 'floor(random() * 2 ^ 32)::bigint' ])
{
	my @addresses = split /\n/, $server->sql("SET seed = 0.5; SELECT $kind->[1] FROM (SELECT * FROM blocks ORDER BY random() LIMIT 1000) s");
	my @predicates = map { "$_ BETWEEN ip_from AND ip_to" } @addresses;
	my $truths = counts($server, 'blocks', \@predicates);
	row $kind->[0], $server->sql('SELECT count(*) FROM blocks'),
	  map { summary(errors_of(estimates($server, 'blocks', \@predicates, "SET dctsel.enabled = $_;"), $truths)) } qw(off on);
}
