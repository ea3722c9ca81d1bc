# The databases that joins are measured on: those in the folder "joins" beside DATA, or a generated one.
package JoinDatabases;

use strict;
use warnings;

use Exporter qw(import);
use List::Util qw(shuffle);

use Bench;

our @EXPORT = qw(join_sources);

# Each has a name, and a function that fills a database and returns joins and their true counts.
sub join_sources
{
	my @folders = $ENV{DATA} ? grep { -f "$_/tables.sql" } glob "'$ENV{DATA}'/../joins/*" : ();
	return { name => 'shop', load => \&generate_shop } if !@folders;
	return map {
		my $folder = $_;
		+{ name => $folder =~ s{.*/}{}r, load => sub { load_folder($_[0], $folder) } }
	} @folders;
}

# One statistic with default options on all columns of each table.
sub cover_tables
{
	my ($database) = @_;
	$database->sql(<<'SQL');
VACUUM ANALYZE;
SELECT dctsel.analyze(c.oid::regclass, array_agg(attname::text ORDER BY attnum))
FROM pg_class c JOIN pg_attribute ON attrelid = c.oid AND attnum > 0
WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace GROUP BY c.oid;
SQL
}

sub load_folder
{
	my ($database, $folder) = @_;
	my %set;
	$database->sql(Server::slurp("$folder/tables.sql"));
	$database->sql("\\copy $_ FROM PROGRAM 'gzip -dc \"$folder/$_.csv.gz\"' CSV HEADER") for map { m{([^/]+)\.csv\.gz$} } glob "'$folder'/*.csv.gz";
	$database->sql(Server::slurp("$folder/keys.sql"));
	cover_tables($database);
	open my $file, '-|', 'gzip', '-dc', "$folder/queries.tsv.gz" or die "$folder/queries.tsv.gz: $!";
	while (<$file>)
	{
		my ($truth, $join) = /^(\d+)\t(.*)/ or die "$folder/queries.tsv.gz, line $.: expected a count, a tab and what follows FROM\n";
		push @{ $set{truths} }, $truth;
		push @{ $set{joins} }, $join;
	}
	return \%set;
}

# Its keys are integers, uuids and text.  The first customers order most, and cheap products sell best.
my $SHOP = <<'SQL';
SET seed = 0.5;
CREATE TABLE customers AS
SELECT i AS id, i / 300 + floor(random() * 5)::int AS joined, 'land ' || floor(random() ^ 3 * 40) AS country, i <= 30 AS is_business
FROM generate_series(1, 30000) i;
CREATE TABLE products AS
SELECT 'p' || i AS code, 'kind ' || i / 500 AS category, round(i / 50 * (1 + random()))::int AS price FROM generate_series(1, 20000) i;
CREATE TABLE orders AS
SELECT md5(i::text)::uuid AS id, 1 + floor(random() ^ 4 * i * 0.75)::int AS customer, i / 40 AS day,
       CASE WHEN i > 39000 THEN 'open' WHEN random() < 0.05 THEN 'returned' ELSE 'done' END AS state
FROM generate_series(1, 40000) i;
CREATE TABLE lines AS
SELECT id AS order_id, 'p' || 1 + floor(random() ^ 5 * 20000) AS product, 1 + floor(random() ^ 3 * 20)::int AS amount
FROM orders, generate_series(1, 1 + abs(hashtext(id::text)) % 3);
CREATE TABLE reviews AS SELECT product, 1 + floor(sqrt(random()) * 5)::int AS stars FROM lines WHERE random() < 0.002;
ALTER TABLE customers ADD PRIMARY KEY (id);
ALTER TABLE products ADD PRIMARY KEY (code);
ALTER TABLE orders ADD PRIMARY KEY (id), ADD FOREIGN KEY (customer) REFERENCES customers;
ALTER TABLE lines ADD FOREIGN KEY (order_id) REFERENCES orders;
CREATE INDEX ON orders (customer);
CREATE INDEX ON lines (order_id);
CREATE INDEX ON lines (product);
SQL

# The tables form a chain.  A filter is an equality, or a range of up to the given width.
my @CHAIN = qw(customers orders lines products reviews);
my @LINKS = ('customer = customers.id', 'order_id = orders.id', 'lines.product = code', 'reviews.product = code');
my @FILTERS = ([ 0, 'joined', 30 ], [ 0, 'country' ], [ 0, 'is_business' ], [ 1, 'day', 300 ], [ 1, 'state' ],
	[ 2, 'amount', 5 ], [ 3, 'category' ], [ 3, 'price', 100 ], [ 4, 'stars', 2 ]);

# A part of the chain, with filters that one row of the whole join passes.
sub draw_join
{
	my ($values) = @_;
	my $first = int rand $#CHAIN;
	my $last = $first + 1 + int rand $#CHAIN - $first;
	my @usable = shuffle grep { $FILTERS[$_][0] >= $first && $FILTERS[$_][0] <= $last } 0 .. $#FILTERS;
	my @filters = map {
		my (undef, $column, $width) = @{ $FILTERS[$_] };
		$width ? "$column BETWEEN @{[ $values->[$_] - int rand $width ]} AND @{[ $values->[$_] + int rand $width ]}" : "$column = '$values->[$_]'"
	} @usable[ 0 .. int rand 3 ];
	return join(', ', @CHAIN[ $first .. $last ]) . ' WHERE ' . join ' AND ', @LINKS[ $first .. $last - 1 ], @filters;
}

sub generate_shop
{
	my ($database) = @_;
	$database->sql($SHOP);
	cover_tables($database);
	srand 1;
	my @joins = map { draw_join([ split /\|/ ]) } split /\n/, $database->sql(<<"SQL");
SET seed = 0.5;
SELECT @{[ join ', ', map { $_->[1] } @FILTERS ]}
FROM customers, orders, products, (SELECT * FROM lines ORDER BY random() LIMIT 200) lines, (SELECT 4 AS stars) r
WHERE @{[ join ' AND ', @LINKS[ 0 .. 2 ] ]}
SQL
	return { joins => \@joins, truths => [ split /\n/, $database->sql(join '', map { "SELECT count(*) FROM $_;" } @joins) ] };
}

1;
