# Families of tables on which dctsel must do no harm, for a test and a benchmark.  harm.sql has the queries.
package Harm;

use strict;
use warnings;

use Server;

my $columns = 'id,token,tenant,customer,region,status,created,shipped,amount,items,deleted';

# Each has a name and a number of rows.  The rest is optional.
sub families
{
	my ($n) = @_;
	my $writes = sub {
		my ($shape) = @_;
		return "INSERT INTO t SELECT * FROM orders($n + 1, $n + $n / 25, $n, '$shape');"
		  . "UPDATE t SET status = 'done', shipped = created + interval '1 day' WHERE shipped IS NULL AND id < 0.99 * $n;"
		  . "DELETE FROM t WHERE id < $n / 50;";
	};
	return (
		{ name => 'empty, never analyzed', rows => 0, unanalyzed => 1 },
		{ name => '300 rows, never analyzed', rows => 300, unanalyzed => 1 },
		{ name => '2,000 rows', rows => 2000, shape => 'skewed' },
		{ name => 'serial key, in order of time', rows => $n },
		{ name => 'uuid key, in its order', rows => $n, order => 'token' },
		{ name => 'skewed tenants', rows => $n, shape => 'skewed' },
		{ name => 'skewed, sorted by tenant', rows => $n, shape => 'skewed', order => 'tenant' },
		{ name => 'tenants in turn', rows => $n, shape => 'periodic' },
		{ name => 'tenants that come and go', rows => $n, shape => 'arriving' },
		{ name => 'independent columns', rows => $n, shape => 'independent' },
		{ name => 'partitioned', rows => $n, shape => 'skewed', partitions => 4 },
		{ name => 'just after writes', rows => $n, shape => 'arriving', writes => $writes->('arriving') },
		{ name => 'the same, not incremental', rows => $n, shape => 'arriving', writes => $writes->('arriving'), options => ', incremental => false' });
}

sub set_up
{
	my ($server) = @_;
	$server->sql(Server::slurp('test/lib/harm.sql'));
	return;
}

sub make_table
{
	my ($server, $family) = @_;
	my ($rows, $shape, $parts) = ($family->{rows}, $family->{shape} // 'even', $family->{partitions} // 0);
	my $bound = sub { $_[0] == $parts ? 'MAXVALUE' : int($_[0] * $rows / $parts) };

	$server->sql(<<"SQL");
SET seed = 0.5;
SET maintenance_work_mem = '256MB';
CREATE TEMP TABLE model AS SELECT * FROM orders(1, 0, 0, '');
CREATE TABLE t (LIKE model) @{[ $parts ? 'PARTITION BY RANGE (id)' : '' ]};
@{[ map { "CREATE TABLE t$_ PARTITION OF t FOR VALUES FROM (@{[ $bound->($_) ]}) TO (@{[ $bound->($_ + 1) ]});" } 0 .. $parts - 1 ]}
@{[ $family->{unanalyzed} ? indexes() : '' ]}
INSERT INTO t SELECT * FROM orders(1, $rows, $rows, '$shape') @{[ $family->{order} ? "ORDER BY $family->{order}, id" : '' ]};
@{[ $family->{unanalyzed} ? '' : indexes($parts) ]}
CREATE TABLE tenants AS SELECT i AS id, (i % 7 = 0)::int + (i < 20)::int AS plan FROM generate_series(0, 2000) i;
ALTER TABLE tenants ADD PRIMARY KEY (id);
CREATE TABLE picks AS SELECT DISTINCT floor(random() * 250)::int AS id FROM generate_series(1, 12);
CREATE STATISTICS native ON tenant, customer, region, status FROM t;
VACUUM ANALYZE tenants, picks @{[ $family->{unanalyzed} ? '' : ', t' ]};
RESET maintenance_work_mem;
SELECT dctsel.analyze('t', '{@{[ $family->{columns} // $columns ]}}' @{[ $family->{options} // '' ]}), dctsel.analyze('tenants', '{id,plan}'), dctsel.analyze('picks', '{id}');
@{[ $family->{writes} // '' ]}
SQL
	return;
}

sub indexes
{
	my ($partitioned) = @_;
	return 'ALTER TABLE t ADD PRIMARY KEY (id); CREATE ' . ($partitioned ? '' : 'UNIQUE') . ' INDEX ON t (token);'
	  . "CREATE INDEX ON t (tenant, created); CREATE INDEX ON t (customer); CREATE INDEX ON t (created); CREATE INDEX ON t (status) WHERE status <> 'done';";
}

sub drop_tables
{
	my ($server) = @_;
	$server->sql('DROP TABLE IF EXISTS t, tenants, picks, customers, accounts');
	return;
}

# Adds a family's rows to the table "results", once its tables are made.  Pages are counted only if asked for.
sub try_family
{
	my ($server, $family, $runs, $with_pages) = @_;
	my $run = sub { $server->sql("SET max_parallel_workers_per_gather = 0; SET dctsel.enabled = $_[1]; CALL run_trials('$_[0]', $_[2])") };

	$server->sql("SET seed = 0.25; CALL draw_trials($runs)");
	$server->sql("DELETE FROM trials USING forms WHERE trials.form = forms.form AND NOT estimated") unless $with_pages;
	$run->('native', 'off', 'false');
	$run->('both', 'on', 'false');
	$server->sql('DROP STATISTICS native');
	$run->('dctsel', 'on', 'true');
	$run->('stock', 'off', $with_pages ? 'true' : 'false');
	$server->sql("CALL keep_results('$family->{name}')");
	return;
}

1;
