# What dctsel logs is small, and can be replayed whatever commands meet the store.
use strict;
use warnings;

use Test::More;

use Testing;

my $primary = Server->new(autovacuum => 'off', full_page_writes => 'off', wal_keep_size => '1GB', 'dctsel.max_workers' => 0);
$primary->sql(make_table('t', 5000, '') . make_table('twin', 5000) . 'CREATE INDEX ON t (id); CREATE INDEX ON twin (id);' . <<'SQL');
CREATE PROCEDURE commit_each(command text, n int) LANGUAGE plpgsql AS $$
BEGIN
    FOR i IN 1 .. n LOOP EXECUTE command USING i; COMMIT; END LOOP;
END $$;
SQL
my $standby = $primary->standby(full_page_writes => 'off');

sub wal_of
{
	my ($sql) = @_;
	my $start = $primary->sql('SELECT pg_current_wal_insert_lsn()');
	return $primary->sql("$sql; SELECT pg_current_wal_insert_lsn() - '$start'");
}

for my $command ('INSERT INTO @ VALUES (5000 + $1, $1 % 1000, $1)', 'UPDATE @ SET a = $1 % 997 WHERE id = $1')
{
	my ($plain, $covered) = map { wal_of("CALL commit_each('" . ($command =~ s/@/$_/r) . "', 4000)") } qw(twin t);
	cmp_ok +($covered - $plain) / 4000, '<', 68, "$command logs few bytes more";
}

# The standby compares each page that it has replayed with the primary's.  That pins the format of
# the records that dctsel writes without the server's help.
subtest 'every kind of record' => sub {
	my @columns = map { "c$_" } 1 .. 16;
	my @values = (0, -1, 'NULL', '9223372036854775807', '-9223372036854775807', '1 << 30', '1::int8 << 61', 'hashint8extended($1, 0)');
	$primary->configure(wal_consistency_checking => 'generic')->control('reload');
	$primary->eventually("SELECT current_setting('wal_consistency_checking') = 'generic'");
	for my $width (1, 2, 16)
	{
		my @covered = @columns[ 0 .. $width - 1 ];
		my $row = join ', ', map { '(ARRAY[' . join(', ', @values) . "])[(\$1 * $_ + g) % 8 + 1]" } 1 .. $width;
		$primary->sql("CREATE TABLE w$width (id int, " . join(', ', map { "$_ int8" } @covered) . ");"
			  . "SELECT dctsel.analyze('w$width', '{" . join(',', @covered) . "}');"
			  . "CALL commit_each('INSERT INTO w$width SELECT \$1, $row FROM generate_series(0, \$1 % 5 / 2 + \$1 % 50 / 49 * 40) g', 200);"
			  . "CALL commit_each('UPDATE w$width SET c1 = \$1 WHERE id = 2 * \$1', 50); CALL commit_each('DELETE FROM w$width WHERE id = 3 * \$1', 50)");
		$standby->catch_up($primary);
		my @filters = ('true', map { ("$_ IS NULL", "$_ = -1", "$_ = 9223372036854775807", "$_ < -5", "$_ BETWEEN 1 AND 2305843009213693952") } @covered[ 0, -1 ]);
		my $truth = $primary->sql(join '', map { "SELECT count(*) FROM w$width WHERE $_;" } @filters);
		is $_->sql(join '', map { "SELECT round(dctsel.estimate('w$width', '$_'));" } @filters), $truth, "the keys of $width columns are exact" for $primary, $standby;
	}
	$primary->sql('ANALYZE t; ANALYZE t; ANALYZE t; INSERT INTO t ' . make_rows(1, 20_000));
	$primary->configure(wal_consistency_checking => '')->stop('immediate')->start->sql('INSERT INTO t VALUES (0, 0, 0)');
	$standby->catch_up($primary);
	becomes_true $_, 't', 'a queue goes on after a crash' for $primary, $standby;
};

# A commit that waits for a synchronous standby is in the WAL, but nobody has heard of it yet.
$primary->sql('ALTER EVENT TRIGGER dctsel_ddl_start DISABLE');
$primary->configure(synchronous_standby_names => 'away', synchronous_commit => 'local')->stop->start;
for my $command ('RESTART', 'SET UNLOGGED', 'SET LOGGED')
{
	subtest "ALTER SEQUENCE $command under writers" => sub {
		my ($writer, $admin) = map { $primary->session } 1 .. 2;
		my $writes = 'INSERT INTO t VALUES (0, 0, 0); INSERT INTO t ' . make_rows(1, 5000);
		$writer->sql("$writes; CHECKPOINT");
		$admin->sql("BEGIN; ALTER SEQUENCE dctsel.store $command");
		is $writer->try($writes), '', 'they do not wait for it';
		$admin->sql('ROLLBACK');
		is $primary->sql("SELECT state, rows - (SELECT count(*) FROM t) FROM dctsel.stats WHERE relation = 't'::regclass"), 'current|0', 'and lose nothing if it is rolled back';

		$admin->begin("SET synchronous_commit = on; ALTER SEQUENCE dctsel.store $command");
		$primary->eventually("SELECT count(*) = 1 FROM pg_stat_activity WHERE wait_event = 'SyncRep'");
		is $writer->try($writes), '', 'nor for its commit';
		$primary->sql("SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE wait_event = 'SyncRep'");
		$admin->result;
		is $writer->try("$writes; ANALYZE t; $writes; $writes; CHECKPOINT"), '', 'they go on in the new file';
		becomes_true $primary, 't', 'which counts them';
		ok $standby->catch_up($primary), 'the standby replays it all';
	};
}
becomes_true $standby, 't', 'and has the statistic in the end';
is_quiet $standby;
done_testing;
