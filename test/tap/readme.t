# The SQL in the README and in the guide runs as it stands, and gives the output that they show.
# The README's picture is what dctsel draws today.
#
# A block of SQL may be followed by a block of text: the output of its last statement.
# "make test ONLY=readme REWRITE=1" puts today's output and picture in place.
use strict;
use warnings;

use Test::More;

use Server;

my $PICTURE = 'docs/plots/zipcodes.svg';
my $NUMBER = qr/(?<![\w.-])\d+(?:\.\d+)?(?![\w-])/;

my $server = Server->blank->initdb->configure(autovacuum => 'off')->start;
my %is_available = map { $_ => 1 } split ' ', $server->sql('SELECT name FROM pg_available_extensions');
$server->stop->configure(shared_preload_libraries => 'pg_stat_statements')->start if $is_available{pg_stat_statements};

# Leaves out the layout, and what differs between versions of PostgreSQL and between processors.
sub essence
{
	local $_ = shift;
	s/^ *(?:Index Searches|Buckets):.*\n//mg;
	s/cost=\S+ | width=\d+//g;
	s/^[-+]+$//mg;
	return join ' ', split;
}

# The words must be the same.  Numbers need only be close, since estimates change a little.
sub is_as_shown
{
	my ($got, $shown, $name) = @_;
	my @got = essence($got) =~ /$NUMBER/g;
	my @shown = essence($shown) =~ /$NUMBER/g;
	my $same = essence($got) =~ s/$NUMBER/N/gr eq essence($shown) =~ s/$NUMBER/N/gr;
	$same &&= abs(log(($got[$_] + 5) / ($shown[$_] + 5))) < log 1.4 for 0 .. $#got;
	return ok($same, $name) || diag "shown:\n$shown\nbut got:\n$got";
}

sub run_block
{
	my ($session, $page, $sql, $shown) = @_;
	my @tables = split /^(?:\(\d+ rows?\))\n+/m, $session->sql($sql) . "\n";
	return "```sql\n$sql```\n" unless defined $shown;

	my $got = $tables[-1] =~ s/ +$//mgr;
	is_as_shown($got, $shown, "$page: " . ($sql =~ /(.*)$/)[0]) unless $ENV{REWRITE};
	return "```sql\n$sql```\n```text\n$got```\n";
}

sub check_page
{
	my ($page, $database) = @_;
	my $session = $server->in($database)->session;
	my $text = Server::slurp($page);

	$session->sql("\\pset format aligned\n\\pset tuples_only off\nSET client_min_messages = warning");

	# A task is skipped if the server lacks an extension that it needs.
	$text = join '', grep { !grep { !$is_available{$_} } /^CREATE EXTENSION (?:IF NOT EXISTS )?(\w+)/mg } split /^(?=## )/m, $text if !$ENV{REWRITE};
	$text =~ s/^```sql\n(.*?)^```\n(?:```text\n(.*?)^```\n)?/run_block($session, $page, $1, $2)/msge;
	Server::spew($page, $text) if $ENV{REWRITE};
	return;
}

# How many cells have a colour, and how many a dark one.
sub shades
{
	my @reds = $_[0] =~ /<rect x=[^>]* fill="#(\w\w)/g;
	return scalar @reds, scalar grep { hex $_ < 128 } @reds;
}

$server->sql(Server::slurp('demo/schema.sql') . "\\copy zipcodes FROM PROGRAM 'gzip -dc demo/zipcodes.csv.gz' CSV HEADER\n"
	  . 'SET default_statistics_target = 150; ANALYZE'); # so that it reads every row
check_page('README.md', 'postgres');

my $drawn = $server->sql("SELECT dctsel.plot('zipcodes', 'longitude', 'latitude', 'svg')");
Server::spew($PICTURE, "$drawn\n") if $ENV{REWRITE};
is_as_shown(join(' ', shades($drawn)), join(' ', shades(Server::slurp($PICTURE))), 'the picture is current');

$server->sql('CREATE DATABASE guide');
check_page('docs/guide.md', 'guide');
done_testing;
