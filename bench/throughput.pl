# Transactions a second from one client, against a twin database that does not have the extension.
# One copy has a statistic on all columns of each table, and two have what dctsel.tune() chose: with
# pg_stat_statements, and without.
use strict;
use warnings;

use List::Util qw(max);

use Bench;

my $ROUNDS = $ENV{ROUNDS} // 5;
my $SECONDS_A_TURN = 0.4;
my @SYSBENCH = qw(--db-driver=pgsql --pgsql-user=postgres --table-size=50000 --rand-seed=1);

system('scripts/need', 'sysbench') == 0 or die "This benchmark needs sysbench.\n";
my $server = bench_server(shared_preload_libraries => 'pg_stat_statements', shared_buffers => '512MB');
$server->sql('CREATE DATABASE model');
my $model = $server->in('model');
my %databases;

# A few customers have thousands of orders, a few orders have many lines, and the open orders are the newest.
$model->sql(<<'SQL');
SET seed = 0.5;
CREATE TABLE customers AS SELECT i AS id, md5(i::text) || '@example.org' AS email, i % 40 AS country FROM generate_series(1, 10000) i;
CREATE TABLE orders AS
SELECT i AS id, 1 + floor(random() ^ 3 * 10000)::int AS customer, timestamptz '2025-01-01' + i * interval '5 min' AS placed,
       CASE WHEN i > 99000 THEN 'open' WHEN random() < 0.05 THEN 'returned' ELSE 'shipped' END AS state
FROM generate_series(1, 100000) i;
CREATE TABLE lines AS
SELECT id AS order_id, line, 1 + floor(random() ^ 2 * 5000)::int AS product, 1 + floor(random() * 5)::int AS quantity
FROM orders, generate_series(1, CASE WHEN id % 1000 = 0 THEN 300 ELSE 1 + id % 3 END) line;
ALTER TABLE customers ADD PRIMARY KEY (id), ADD UNIQUE (email);
ALTER TABLE orders ADD PRIMARY KEY (id), ADD FOREIGN KEY (customer) REFERENCES customers;
ALTER TABLE lines ADD PRIMARY KEY (order_id, line), ADD FOREIGN KEY (order_id) REFERENCES orders;
CREATE INDEX ON orders (customer, placed);
CREATE INDEX ON orders (placed);
CREATE INDEX ON lines (product);
SQL

# Each has a name, the largest value of :v, and its text.
my @statements = (
	[ 'By primary key', 100000, 'SELECT * FROM orders WHERE id = :v' ],
	[ 'By a unique expression of the value', 10000, q{SELECT * FROM customers WHERE email = md5(:v::int::text) || '@example.org'} ],
	[ "One parent's children", 100000, 'SELECT * FROM lines WHERE order_id = :v' ],
	[ 'EXISTS', 10000, 'SELECT EXISTS (SELECT FROM orders WHERE customer = :v)' ],
	[ 'max()', 10000, 'SELECT max(placed) FROM orders WHERE customer = :v' ],
	[ 'A count with a second filter', 10000, q{SELECT count(*) FROM orders WHERE customer = :v AND state = 'returned'} ],
	[ 'The latest ten', 10000, 'SELECT * FROM orders WHERE customer = :v ORDER BY placed DESC LIMIT 10' ],
	[ 'A page after a key', 100000, 'SELECT * FROM orders WHERE id > :v ORDER BY id LIMIT 20' ],
	[ 'A range of keys', 100000, 'SELECT sum(quantity) FROM lines WHERE order_id BETWEEN :v AND :v + 300' ],
	[ 'A join of three tables', 100000,
		'SELECT l.*, email FROM lines l JOIN orders o ON o.id = order_id JOIN customers c ON c.id = customer WHERE order_id = :v' ],
	[ 'A join with LIMIT', 10000,
		'SELECT l.* FROM orders o JOIN lines l ON o.id = order_id WHERE customer = :v ORDER BY placed DESC LIMIT 10' ]);

sub sysbench
{
	my ($database, @arguments) = @_;
	return $database->run('sysbench', @SYSBENCH, "--pgsql-host=$database->{dir}", "--pgsql-db=$database->{database}", @arguments);
}

sub rate_of { return ($_[0] =~ /tps = (\S+)/ or $_[0] =~ /transactions: +\d+ +\((\S+)/) ? $1 : die "no rate in:\n$_[0]" }

# A workload runs so many transactions in a database, and returns their rate.
sub by_pgbench
{
	my ($mode, $script) = @_;
	return sub {
		my ($database, $transactions) = @_;
		my @options = ('-M', $mode, '-t', $transactions, '--random-seed=1');
		return rate_of($script =~ /\n/ ? Server::output_of($database->pgbench($script, @options)) : $database->run(qw(pgbench -n -b), $script, @options));
	};
}

sub by_sysbench
{
	my ($test) = @_;
	return sub { rate_of(sysbench($_[0], $test, "--events=$_[1]", '--time=0', 'run')) };
}

my @workloads = (
	(map { [ $_->[0], by_pgbench('prepared', "\\set v random(1, $_->[1])\n$_->[2];\n"), $_ ] } @statements),
	[ 'pgbench, select only, not prepared', by_pgbench('simple', 'select-only') ],
	[ 'pgbench, its own script, prepared', by_pgbench('prepared', 'tpcb-like') ],
	map { [ "sysbench, $_", by_sysbench($_) ] } qw(oltp_read_only oltp_read_write));

$model->run(qw(pgbench -i -s 2 -q));
sysbench($model, qw(oltp_read_write prepare));
$model->sql('VACUUM ANALYZE');

# The twin is a copy too, so that the tables of all lie alike in shared memory.
sub copy_database
{
	my ($name) = @_;
	$server->sql("CREATE DATABASE $name TEMPLATE model STRATEGY file_copy");
	$databases{$name} = $server->in($name);
	return $databases{$name}->sql("SELECT format('SELECT count(*) FROM %I', tablename) FROM pg_tables WHERE schemaname = 'public' \\gexec");
}

my @names = qw(stock covered tuned by_schema);
copy_database($_) for @names;
$databases{$_}->sql('CREATE EXTENSION dctsel') for @names[ 1 .. $#names ];
$databases{tuned}->sql('CREATE EXTENSION pg_stat_statements');
$databases{by_schema}->sql('CALL dctsel.tune()');
for my $name (@names) { $_->[1]->($databases{$name}, 200) for @workloads }
$databases{tuned}->sql('CALL dctsel.tune()');
$databases{covered}->sql(<<'SQL');
SELECT dctsel.analyze(c.oid::regclass, array_agg(attname::text ORDER BY attnum))
FROM pg_class c JOIN pg_attribute ON attrelid = c.oid AND attnum > 0 AND attname NOT IN ('filler', 'pad')
WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace GROUP BY c.oid;
SQL

# How many of 50 runs of a prepared statement are planned.  Unlike a rate, this does not depend on the machine's load.
sub custom_plans
{
	my ($database, $statement) = @_;
	my (undef, $largest, $text) = @$statement;
	my $runs = join '', map { 'EXECUTE p(' . (1 + $_ * 7919 % $largest) . ");\n" } 1 .. 50;
	return $database->sql('PREPARE p(int) AS ' . ($text =~ s/:v/\$1/gr) . ";\n\\o /dev/null\n$runs\\o\nSELECT custom_plans FROM pg_prepared_statements");
}

heading 'Throughput, as a share of stock';
table_head 'Workload', 'Stock, a second', 'All columns covered', 'After tune()', 'After tune() by the schema', 'Plans in 50 runs: stock / covered';
for (@workloads)
{
	my ($name, $workload, $statement) = @$_;
	my $transactions = max(100, int $SECONDS_A_TURN * $workload->($databases{stock}, 500));

	# The databases take turns, and each round starts with another.
	my @rounds = map {
		my $first = $_;
		+{ map { $_ => $workload->($databases{$_}, $transactions) } map { $names[ ($first + $_) % @names ] } 0 .. $#names }
	} 1 .. $ROUNDS;
	row $name, figure(median(map { $_->{stock} } @rounds)),
	  (map { my $side = $_; figure(median(map { $_->{$side} / $_->{stock} } @rounds)) } @names[ 1 .. $#names ]),
	  $statement ? join(' / ', map { custom_plans($databases{$_}, $statement) } qw(stock covered)) : '';
}
print "\nIn the database $_, tune() covered: ", $databases{$_}->sql("SELECT string_agg(relation::text, ', ') FROM dctsel.stats"), "\n" for qw(tuned by_schema);
