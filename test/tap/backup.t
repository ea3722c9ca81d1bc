# pg_dump and pg_restore in each form, pg_upgrade, ALTER EXTENSION UPDATE, and removal.
use strict;
use warnings;

use Test::More;

use Testing;

my $server = Server->new(autovacuum => 'off');
$server->sql(<<"SQL");
CREATE ROLE keeper;
CREATE SCHEMA "Old Things" AUTHORIZATION keeper;
SET ROLE keeper;
CREATE TABLE "Old Things".t (gone int, id int, a int, b int);
ALTER TABLE "Old Things".t DROP gone;
INSERT INTO "Old Things".t @{[ make_rows(1, 10_000) ]};
RESET ROLE;
CREATE TABLE p (id int, a int, b int) PARTITION BY HASH (id);
CREATE TABLE p0 PARTITION OF p FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE p1 PARTITION OF p FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO p @{[ make_rows(1, 10_000) ]};
CREATE MATERIALIZED VIEW m AS TABLE p;
SQL

sub schema { return $_[0]->run('pg_dump', '--schema-only') =~ s/^\\(un)?restrict .*$//mgr }

$server->sql('CREATE DATABASE before TEMPLATE postgres');
$server->in('before')->sql('DROP SCHEMA dctsel CASCADE');
$server->sql(<<'SQL');
SELECT dctsel.analyze('"Old Things".t', '{a,b}', budget_kb => 16, pairs => '{a,b}'), dctsel.analyze('p', '{a,b}'),
       dctsel.analyze('p', '{id,(abs(b))}', method => 'classic'), dctsel.analyze('m', '{a,b}', incremental => false)
SQL
my $definitions = 'SELECT relation::text, columns, options FROM dctsel.stats ORDER BY 1, 2';
my $expected = $server->sql($definitions);

sub is_whole
{
	my ($copy, $name) = @_;
	subtest $name => sub {
		is $copy->sql($definitions), $expected, 'the definitions are there';
		is $copy->errors('ANALYZE'), '', 'ANALYZE is quiet';
		is_near $copy->rows("$_ WHERE $FILTER"), 1000, "$_ is estimated" for '"Old Things".t', 'p', 'm';
		$copy->sql('INSERT INTO p VALUES (0, 0, 0)');
		is $copy->sql("SELECT sum(rows), bool_and(state = 'current') FROM dctsel.stats WHERE relation IN ('p0', 'p1')"), '20002|t', 'writes count';
		is $copy->sql("SELECT string_agg(DISTINCT tgenabled::text, '') FROM pg_trigger"), 'A', 'the triggers fire always';
	};
}

sub new_database
{
	my ($name) = @_;
	$server->sql("CREATE DATABASE $name TEMPLATE template0");
	return $server->in($name);
}

my $copy = new_database('plain');
is $copy->errors("BEGIN;\n" . $server->run('pg_dump') . "\nCOMMIT"), '', 'a plain dump loads in one transaction';
is_whole $copy, 'plain';

$server->run('pg_dump', '-Fc', '-f', "$server->{dir}/custom");
$server->run('pg_dump', '-Fd', '-j2', '-f', "$server->{dir}/folder");
for ([ custom => 'custom' ], [ parallel => 'folder', '-j3' ], [ cleaned => 'custom' ])
{
	my ($name, $dump, @options) = @$_;
	$copy = new_database($name);
	$copy->run('pg_restore', '-e', '-d', $name, @options, "$server->{dir}/$dump");
	$copy->run('pg_restore', '-e', '-d', $name, '--clean', "$server->{dir}/$dump") if $name eq 'cleaned';
	is_whole $copy, $name;
}
for my $option ('--no-comments', '--disable-triggers')
{
	my $name = 'data' . $option =~ s/-/_/gr;
	$copy = new_database($name);
	$copy->run('pg_restore', '-e', '-d', $name, '--schema-only', "$server->{dir}/custom");
	$copy->run('pg_restore', '-e', '-d', $name, '--data-only', $option, "$server->{dir}/custom");
	$copy->sql('REFRESH MATERIALIZED VIEW m');
	is_whole $copy, "data only, $option";
}

# A restored partition gets its triggers and definitions from its parent, before the dump creates them.
$copy = $server->in('custom');
$copy->sql('CREATE SCHEMA archive; ALTER TABLE p1 SET SCHEMA archive');
for my $selection ([ '-t', 'archive.p1' ], [ '-n', 'archive' ])
{
	$copy->run('pg_dump', '-Fc', '-f', "$server->{dir}/partition", @$selection);
	$copy->sql($selection->[0] eq '-t' ? 'DROP TABLE archive.p1' : 'DROP TABLE archive.p1; DROP SCHEMA archive');
	$copy->run('pg_restore', '-1', '-d', 'custom', "$server->{dir}/partition");
	becomes_true $copy, 'archive.p1', "a partition is restored from pg_dump @$selection";
}

# Once the extension exists, the owner of the tables needs no other rights.
$server->sql('ALTER ROLE keeper LOGIN');
$copy = new_database('unprivileged');
$copy->sql('CREATE EXTENSION dctsel; GRANT CREATE ON DATABASE unprivileged TO keeper');
$server->run('pg_dump', '-U', 'keeper', '-Fc', '-f', "$server->{dir}/own", '-n', '"Old Things"');
$copy->run('pg_restore', '-U', 'keeper', '-e', '-d', 'unprivileged', "$server->{dir}/own");
becomes_true $copy, '"Old Things".t', "a non-superuser's dump restores, and is built unasked";
$copy->run('pg_dump', '-U', 'keeper', '-Fc', '-f', "$server->{dir}/own");
$copy->run('pg_restore', '-U', 'keeper', '-e', '-d', 'unprivileged', '--clean', '-n', 'Old Things', "$server->{dir}/own");
becomes_true $copy, '"Old Things".t', 'and so does part of their dump of the whole database';

# Every released version must update to what a new installation is, and so must this one to the next.
my $objects = <<'SQL';
SELECT pg_describe_object(classid, objid, 0), CASE classid WHEN 'pg_proc'::regclass THEN pg_get_functiondef(objid) END
FROM pg_depend WHERE deptype = 'e' AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'dctsel') ORDER BY 1
SQL
my $current = $server->sql("SELECT extversion FROM pg_extension WHERE extname = 'dctsel'");
my $scripts = $server->sql("SELECT setting FROM pg_config WHERE name = 'SHAREDIR'") . '/extension';
my @versions = split /\n/, $server->sql("SELECT version FROM pg_available_extension_versions WHERE name = 'dctsel'");
Server::spew("$scripts/dctsel--$current--next.sql", "COMMENT ON VIEW dctsel.stats IS 'updated';\n");
for my $version (@versions)
{
	$copy = new_database('v' . $version =~ s/\W/_/gr);
	$copy->sql("CREATE EXTENSION dctsel VERSION '$version';" . make_table('t', 10_000, '') . 'INSERT INTO t VALUES (0, 0, 0)');
	$copy->sql("ALTER EXTENSION dctsel UPDATE TO 'next'");
	is $copy->sql($objects), $server->sql($objects), "version $version updates to the same objects";
	becomes_true $copy, 't', 'and its statistics carry on';
}
unlink "$scripts/dctsel--$current--next.sql";

$server->sql("DROP DATABASE $_") for split /\n/, $server->sql("SELECT datname FROM pg_database WHERE datname !~ '^(template|postgres|before)'");
my $upgraded = Server->blank->initdb;
my $bin = $server->sql("SELECT setting FROM pg_config WHERE name = 'BINDIR'");
$server->stop;
$upgraded->as_owner('pg_upgrade', '--no-sync', '-U', 'postgres', '-b', $bin, '-B', $bin, '-d', $server->{data}, '-D', $upgraded->{data});
is_whole $upgraded->configure->start, 'pg_upgrade';

$server->start->sql('SET client_min_messages = warning; DROP SCHEMA dctsel CASCADE');
is schema($server), schema($server->in('before')), 'one step removes it all, and leaves the tables as they were';
is $server->errors("INSERT INTO p VALUES (1, 1, 1); ANALYZE; SELECT FROM p WHERE $FILTER"), '', 'and working';

like $server->errors('CREATE SCHEMA dctsel AUTHORIZATION keeper; CREATE EXTENSION dctsel'), qr/not safe to install into/, "a user's schema is refused";
done_testing;
