# Queries on the harm benchmark's tables, put together from parts at random.
#
# A query has one or two filters, perhaps a bound and a join, a shape, and a way of being sent.  In
# its text, {r.x} and {s.x} stand for values of two random rows; see "sampled" in composed.sql.
package Composer;

use strict;
use warnings;

use List::Util qw(pairs shuffle uniq);

my @filters = pairs(
	'one tenant' => 't.tenant = {r.tenant}',
	'one customer' => 't.customer = {r.customer}',
	'dependent columns' => 't.tenant = {r.tenant} AND t.region = {r.region}',
	'whole key' => 't.tenant = {r.tenant} AND t.customer = {r.customer}',
	'newest rows' => "t.status = 'new'",
	'newest rows' => 't.shipped IS NULL',
	'most rows' => 't.deleted IS NULL',
	'range' => 't.created >= {r.created} AND t.created < {r.later}',
	'range' => 't.amount BETWEEN {r.amount} AND {r.more} AND t.items >= {r.items}',
	'period' => 't.created <= {r.created} AND t.shipped > {r.created}',
	'long list' => 't.tenant = {r.tenant} AND t.customer = ANY ({r.customers})',
	'two lists' => 't.tenant = ANY ({r.tenants}) AND t.customer = ANY ({s.customers})');

my @uncovered = pairs(
	'uncovered column' => 't.channel = {r.channel}',
	'search' => 'position({r.digits} IN t.token::text) > 0');

# The operator OP points the way that the rows are sorted.
my @bounds = pairs(
	'constant bound' => 't.KEY OP {r.KEY}',
	'row comparison' => '(t.created, t.id) OP ({r.created}, {r.id})',
	'bound from a subquery' => 't.KEY OP (SELECT KEY FROM t WHERE id = {r.id})');

my @joins = pairs(
	'composite foreign key' => [ 'JOIN customers c ON (c.tenant, c.id) = (t.tenant, t.customer)', 'true' ],
	'parent and its parent' => [ 'JOIN tenants n ON n.id = t.tenant JOIN customers c ON (c.tenant, c.id) = (t.tenant, t.customer)', 'true' ],
	'filtered parent' => [ 'JOIN customers c ON (c.tenant, c.id) = (t.tenant, t.customer)', 'c.first <= {r.created} AND c.last >= {r.created}' ],
	'filtered parent' => [ 'JOIN tenants n ON n.id = t.tenant', 'n.plan > 0' ],
	'parent by a unique column' => [ 'JOIN accounts a ON a.id = t.tenant', 'a.name = {r.account}' ],
	'two children of a parent' => [ 'JOIN accounts a ON a.id = t.tenant JOIN customers c ON c.tenant = a.id', 'a.name = {r.account}' ],
	'left join' => [ 'LEFT JOIN accounts a ON a.id = t.tenant', 'a.name IS DISTINCT FROM t.note' ],
	'small table' => [ 'JOIN picks p ON p.id = t.tenant', 'true' ],
	'self join' => [ 'JOIN t twin ON twin.id = t.id - 1', 'twin.tenant = {r.tenant} AND twin.region = {r.region}' ],
	'semi join' => [ '', 'EXISTS (SELECT FROM t o WHERE o.customer = t.customer AND o.shipped IS NULL)' ],
	'anti join' => [ '', 'NOT EXISTS (SELECT FROM customers c WHERE (c.tenant, c.id) = (t.tenant, t.customer) AND c.last < {r.recent})' ]);

my @shapes = pairs(
	'all rows' => 'SELECT t.id, t.note FROM ROWS',
	'all rows' => 'SELECT t.id, t.note FROM ROWS',
	'aggregate' => 'SELECT t.items, sum(t.amount) FROM ROWS GROUP BY 1 ORDER BY 2 DESC LIMIT 100',
	'page' => 'SELECT t.* FROM ROWS ORDER BY t.KEY WAY LIMIT 20',
	'page' => 'SELECT t.* FROM ROWS ORDER BY t.created WAY, t.id WAY LIMIT 50',
	'first row' => 'SELECT t.* FROM ROWS ORDER BY t.KEY WAY LIMIT 1',
	'LIMIT with no order' => 'SELECT t.* FROM ROWS LIMIT 10',
	'EXISTS' => 'SELECT EXISTS (SELECT FROM ROWS)',
	'min or max' => 'SELECT EXTREME(t.KEY) FROM ROWS',
	'page of groups' => 'SELECT t.customer, count(*) FROM ROWS GROUP BY 1 ORDER BY 1 WAY LIMIT 50',
	'page of groups' => 'SELECT DISTINCT ON (t.customer) t.* FROM ROWS ORDER BY t.customer, t.created DESC LIMIT 50',
	'page with a total' => 'SELECT t.*, count(*) OVER () FROM ROWS ORDER BY t.KEY WAY LIMIT 20');

# Each has a query around QUERY, and a filter that ties the two together.
my @nestings = pairs(
	'bound from an outer row' => [ 'SELECT x.* FROM t outside, LATERAL (QUERY) x WHERE outside.id BETWEEN {r.id} AND {r.id} + 4', 't.KEY OP outside.KEY' ],
	'key from an outer row' => [ 'SELECT x.* FROM t outside, LATERAL (QUERY) x WHERE outside.id BETWEEN {s.id} AND {s.id} + 4', 't.tenant = outside.tenant' ],
	'WITH' => [ 'WITH x AS MATERIALIZED (QUERY) SELECT * FROM x', 'true' ]);

sub one_of { return $_[ rand @_ ] }
sub perhaps { my ($chance, @parts) = @_; return rand() < $chance ? one_of(@parts) : () }

# Returns a text, the names of its parts, and whether it is sent as a prepared statement.
sub compose_any
{
	my @where = ((shuffle @filters)[ 0 .. (rand() < 0.3) ], perhaps(0.2, @uncovered), perhaps(0.25, @bounds));
	my ($join) = perhaps(0.4, @joins);
	my ($nesting) = perhaps(0.15, @nestings);
	my $shape = one_of(@shapes);
	my $prepared = rand() < 0.15;

	my $filter = join ' AND ', grep { $_ ne 'true' } (map { $_->[1] } @where), map { $_ ? $_->[1][1] : () } $join, $nesting;
	my $text = $shape->[1] =~ s/ROWS/join ' ', 't', ($join && $join->[1][0] || ()), "WHERE $filter"/er;
	$text = $nesting->[1][0] =~ s/QUERY/$text/r if $nesting;

	my %words = (KEY => one_of('id', 'created'), @{ one_of([ WAY => 'ASC', OP => '>', EXTREME => 'min' ], [ WAY => 'DESC', OP => '<', EXTREME => 'max' ]) });
	$text =~ s/\b(KEY|WAY|OP|EXTREME)\b/$words{$1}/g;
	return {
		text => $text,
		parts => [ uniq((map { $_ ? $_->[0] : () } @where, $join, $shape, $nesting), $prepared ? 'prepared' : ()) ],
		prepared => $prepared,
		has_estimate => $shape->[0] eq 'all rows' && !$nesting };
}

# The same, but the names of its parts, with ", " between them, match a pattern.
sub compose
{
	my ($pattern) = @_;
	for (1 .. 1_000_000)
	{
		my $query = compose_any();
		return $query if join(', ', @{ $query->{parts} }) =~ $pattern;
	}
	die "no query has parts that match $pattern\n";
}

1;
