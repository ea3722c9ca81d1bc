# Stored values of each format keep their meaning, and can be added.
use strict;
use warnings;

use Test::More;

use Testing;

my $server = Server->new(autovacuum => 'off', max_worker_processes => 0);
my %fixtures = map { split /\t/ } map { split /\n/, Server::slurp("test/fixtures/format$_.tsv") } 1, 2;
$server->sql(Server::slurp("test/fixtures/format$_.sql")) for 1, 2;

# Takes an expression for the spectrum, and the corners of a box.
sub integral
{
	my ($spectrum, $lo, $hi) = @_;
	return $server->sql("SELECT dctsel.integrate($spectrum, '{$lo}', '{" . ($hi // $lo) . "}')");
}

sub counted { return $server->sql("SELECT count(*) FROM fixture2 WHERE $_[0]") }

my ($routes, $codes) = map { "'$fixtures{$_}'::dctsel.spectrum" } qw(routes codes);
for my $route (3, 150, 333)
{
	my ($origin, $target, $km) = ($route % 97, $route * 7919 % 10007 % 89, $route * 613 % 1009);
	my $rows = counted("origin = $origin AND target = $target");
	is_near integral($routes, "$origin,$target,NULL,NULL,NULL"), $rows, "format 2: route $route";
	is_near integral("$routes + $routes", "$origin,$target,NULL,NULL,NULL"), 2 * $rows, 'added to itself';
	is_near integral($routes, "$origin,$target," . ($km - 40) . ',NULL,NULL', "$origin,$target," . ($km + 40) . ',NULL,NULL'),
	  counted("origin = $origin AND target = $target AND abs(km - $km) <= 40"), 'with a range on its length';
	is integral($routes, "$origin," . ($target + 1) . ',NULL,NULL,NULL'), counted("origin = $origin AND target = $target + 1"), 'and one beside it';
}
is integral($routes, 'NULL,NULL,NULL,1,3'), 0, 'format 2: a pair of values that never occurs';
for my $code (map { $_ * 7919 % 100003 } 99, 360, 410, 430)
{
	cmp_ok abs(integral($codes, $code) - counted("code = $code")), '<', 0.5, "format 2: value $code of a single column";
}

my ($old) = map { "'$_'::dctsel.spectrum" } sort { length $b <=> length $a } grep { /^4443545301/ } values %fixtures;
my @box = map { join ',', $_, ('NULL') x 9 } 100, 199;
is_near integral($old, @box), 1000, 'format 1 opens';
is_near integral("$old + $old", @box), 2000, 'and its sum, which is of format 3, means the same';
done_testing;
