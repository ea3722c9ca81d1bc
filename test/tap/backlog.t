# Pending changes: when they are folded, and what a long queue of them costs.
use strict;
use warnings;

use Test::More;

use Testing;

my $server = Server->new(autovacuum => 'off', 'dctsel.max_workers' => 0);
$server->sql(make_table('t', 20_000, '') . <<'SQL');
CREATE INDEX ON t (id);
CREATE PROCEDURE commit_each(command text, n int) LANGUAGE plpgsql AS $$
BEGIN
    FOR i IN 1 .. n LOOP EXECUTE command USING i; COMMIT; END LOOP;
END $$;
SQL

sub plans_agree
{
	my ($name, @filters) = @_;
	local $Test::Builder::Level = $Test::Builder::Level + 1;
	is $server->sql('SELECT state, rows - (SELECT count(*) FROM t) FROM dctsel.stats'), 'current|0', "$name: the view is exact";
	is_near $server->rows("t WHERE $_"), $server->sql("SELECT count(*) FROM t WHERE $_"), "and a plan has $_" for 'a >= 0 AND b >= 0', @filters;
	return;
}

# Equal rows take no more room than one, but such commits cannot stand for each other.
$server->sql(join '', map { "INSERT INTO t SELECT 0, 600$_, 0 FROM generate_series(1, 5000);" } 1 .. 3);

# Plans read a sample of these.  Two kinds of commit take turns, and must not be taken for each other.
$server->sql(<<'SQL');
DO $$ BEGIN
    FOR i IN 1 .. 30000 LOOP
        INSERT INTO t VALUES (-i, 5000 + i % 1000, 5000 + i % 1000); COMMIT;
        IF i % 2 = 0 THEN DELETE FROM t WHERE id = i / 2; COMMIT; END IF;
    END LOOP;
END $$
SQL
plans_agree '45,000 small commits', 'a > 4000 AND b > 4000', 'a > 5800 AND b > 5700', 'a < 1000 AND b < 4000', map { "a = 600$_ AND b = 0" } 1 .. 3;

$server->sql("ANALYZE t; CALL commit_each('INSERT INTO t SELECT 0, 7000 + i % 1000, abs(hashint4(i + 1000 * \$1) / 2) FROM generate_series(1, 1000) i', 600)");
cmp_ok $server->sql("SELECT pg_relation_size('dctsel.store')"), '>', 2.5 * 2**20, 'large commits fill megabytes';
plans_agree '600 large commits', 'a >= 7000 AND b >= 0', 'a > 7800 AND b > 500000000';
$server->sql("INSERT INTO t SELECT 0, -i, abs(hashint4(i + $_) / 2) FROM generate_series(1, 1000) i, generate_series(1, $_ * 10)") for 1, 4;
plans_agree 'and two that are as large, with more rows', 'a < 0 AND b >= 0';

# The spectrum of scattered rows is large, and a few hundred changes do not pay for logging it.
$server->configure('dctsel.max_workers' => 1)->stop->start;
$server->sql("TRUNCATE t; INSERT INTO t SELECT i, hashint4(i) / 2, hashint4(-i) / 2 FROM generate_series(1, 5000) i; ANALYZE t");
my $bytes = $server->sql('SELECT size_bytes FROM dctsel.stats');
cmp_ok $bytes, '>', 4000, 'a spectrum has many bytes';
my $burst = 'UPDATE t SET a = a + 1 WHERE id <= 60';
my $nfolds = grep { $server->sql($burst); $server->eventually('SELECT pending_changes = 0 FROM dctsel.stats') } 1 .. 24;
is $nfolds, 24, 'bursts are folded when they have ended';
$server->sql($burst);
$server->eventually("SELECT count(*) = 0 FROM pg_stat_activity WHERE backend_type = 'dctsel worker'");
is $server->sql('SELECT pending_changes FROM dctsel.stats'), 120, 'but not without end';
$server->sql('UPDATE t SET a = a + 1; UPDATE t SET b = b + 1');
ok $server->eventually('SELECT pending_changes = 0 FROM dctsel.stats'), 'unless the rows pay for it';

my $unpaid_rows = int $server->sql('SELECT size_bytes FROM dctsel.stats') / 5;
$server->configure('dctsel.max_backlog' => '8kB')->stop->start;
$server->sql("SET dctsel.max_backlog = '1MB'; CALL commit_each('INSERT INTO t VALUES (0, hashint4(\$1), hashint4(-\$1))', $unpaid_rows)");
ok $server->eventually("SELECT pending_changes < $unpaid_rows FROM dctsel.stats"), 'or the queue is half full';

# A crash forgets how many rows the queue's last page has, though a version has counted them.
$server->configure('dctsel.max_backlog' => '16MB', 'dctsel.max_workers' => 0)->stop->start;
$server->sql(make_table('u', 0, '') . 'INSERT INTO u SELECT 0, 0, 0 FROM generate_series(1, 300000); ANALYZE u');
$server->configure('dctsel.max_workers' => 1)->stop('immediate')->start;
is $server->errors(<<'SQL'), '', 'after a crash folds come while writes go on';
DO $$ BEGIN
    FOR i IN 1 .. 2500 LOOP
        INSERT INTO u SELECT 0, 0, 0 FROM generate_series(1, 100); COMMIT;
        IF (SELECT pending_changes < 100 * i FROM dctsel.stats WHERE relation = 'u'::regclass) THEN RETURN; END IF;
        PERFORM pg_sleep(0.03);
    END LOOP;
    RAISE 'no fold';
END $$
SQL
is_quiet $server;
done_testing;
