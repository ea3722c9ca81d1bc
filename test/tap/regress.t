# The pg_regress and isolation suites, through "make installcheck".
use strict;
use warnings;

use Test::More;

use Server;

my $build = $ENV{DCTSEL_BUILD};
my $server = Server->blank->initdb->configure(max_prepared_transactions => 2);

if ($ENV{VALGRIND})
{
	my $wrapper = Server::spew("$server->{dir}/wrapper", qq{#!/bin/sh\nexec valgrind -q --trace-children=yes --leak-check=no }
		  . qq{--suppressions=$server->{dir}/known --log-file=$server->{dir}/valgrind.%p postgres "\$@"\n});
	Server::spew("$server->{dir}/known", Server::slurp('test/valgrind.supp'));
	chmod 0755, $wrapper;
	$server->start('-p', $wrapper);
}
else { $server->start }

my ($status, $output, $errors) = Server::finish($server->spawn({}, 'make', '-s', '-C', $build, 'installcheck'));
for (split /\n/, $output)
{
	ok $2 eq 'ok', $1 if /^test (\S+) +\.\.\. (\w+)/;
	ok $1 eq 'ok', $2 if /^(ok|not ok) \d+ +- (\S+)/;
}
is $status, 0, 'make installcheck succeeds' or diag $errors, map { Server::slurp($_) } grep { -s } glob "'$build'/{.,output_iso}/regression.diffs";

if ($ENV{VALGRIND})
{
	$server->stop;
	is join('', map { Server::slurp($_) } glob "$server->{dir}/valgrind.*"), '', 'valgrind reports nothing';
}
done_testing;
