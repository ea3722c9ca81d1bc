# The WAL and the worker's time that steady writes cost, against a twin database with no statistic.
package WalCost;

use strict;
use warnings;

use List::Util qw(sum0);
use POSIX ();
use Time::HiRes qw(sleep time);

use Bench;

my $columns = 'id bigint PRIMARY KEY, seen timestamptz, low int, high int, score float8';

sub fill
{
	my ($rows) = @_;
	return "CREATE TABLE t ($columns); CREATE SEQUENCE ids START $rows; SET seed = 0.5; INSERT INTO t SELECT i, now() - ($rows - i) * interval '1 h' / $rows, "
	  . "r * 1e5, r * 1e5 + random() * 100, random() FROM (SELECT i, random() AS r FROM generate_series(0, $rows - 1) i) s";
}

sub updates { return "\\set r random(0, 99999)\n\\set id random(0, $_[0] - 1)\nUPDATE t SET seen = now(), low = :r, high = :r + :id % 100 WHERE id = :id;\n" }

my $cover = "SELECT dctsel.analyze('t', '{seen,low,high,score}')";

# Each runs long enough for several folds.  pgbench has its own tables and script.
my @loads = (
	{ name => '5,000 rows, 200 updates a second', rate => 200, seconds => 90, setup => fill(5000), script => updates(5000), warm_up => 10_000 },
	{ name => '50,000 rows, 2,000 updates a second', rate => 2000, seconds => 20, setup => fill(50_000), script => updates(50_000), warm_up => 20_000 },
	{ name => '1 million rows, 2,000 appends a second', rate => 2000, seconds => 20, setup => fill(1_000_000),
		script => "\\set r random(0, 99999)\nINSERT INTO t VALUES (nextval('ids'), now(), :r, :r + random() * 100, random())" },
	{ name => "pgbench's own script, 1,000 a second, accounts and history covered", rate => 1000, seconds => 20,
		cover => "SELECT dctsel.analyze('pgbench_accounts', '{aid,bid,abalance}'), dctsel.analyze('pgbench_history', '{tid,bid,aid,delta,mtime}')" });

sub start_writers
{
	my ($database, $load, $count, @options) = @_;
	@options = (qw(--random-seed 1 -t), $count, @options);
	return $load->{script} ? $database->pgbench($load->{script}, @options) : $database->spawn({}, 'pgbench', '-n', @options);
}

sub cpu_seconds
{
	my @fields = split ' ', (eval { Server::slurp("/proc/$_[0]/stat") } // return 0) =~ s/.*\) //r;
	return ($fields[11] + $fields[12]) / POSIX::sysconf(POSIX::_SC_CLK_TCK);
}

# Follows the worker until the writers have ended.  Returns its rebuilds and its share of a core.
sub watch
{
	my ($database, $writers) = @_;
	my $session = $database->session;
	my $started = time;
	my (%builds, %cpu);
	my $since = $session->sql('SELECT now()');
	do
	{
		sleep 1;
		$builds{$_} = 1 for split /\n/, $session->sql("SELECT relation, last_build FROM dctsel.stats WHERE last_build > '$since'");
		$cpu{$_} = cpu_seconds($_) || $cpu{$_} // 0 for split /\n/, $session->sql("SELECT pid FROM pg_stat_activity WHERE backend_type = 'dctsel worker'");
	} while $session->sql("SELECT count(*) FROM pg_stat_activity WHERE application_name = 'pgbench'");
	Server::output_of($writers);
	return 3600 * keys(%builds) / (time - $started), sum0(values %cpu) / (time - $started);
}

sub lsn { return $_[0]->sql('SELECT pg_current_wal_insert_lsn()') }

# A commit's own record changes one page.  All others of dctsel's are upkeep.
sub upkeep_bytes
{
	my ($server, $from, $to) = @_;
	$server->sql('CHECKPOINT');
	my $records = $server->as_owner('pg_waldump', '-r', 'Generic', '-p', "$server->{data}/pg_wal", '-s', $from, '-e', $to);
	return sum0 $records =~ m{len \(rec/tot\): *\d+/ *(\d+).*blkref #1}g;
}

sub measure
{
	my ($server, $load) = @_;
	my $count = $load->{rate} * $load->{seconds};
	my (%bytes, $upkeep, @worker);
	for my $side (qw(plain covered))
	{
		$server->sql("CREATE DATABASE $side");
		my $database = $server->in($side);
		$load->{setup} ? $database->sql($load->{setup}) : $database->run(qw(pgbench -i -q -s 2));
		$database->sql('VACUUM ANALYZE');
		Server::output_of(start_writers($database, $load, $load->{warm_up})) if $load->{warm_up};
		$database->sql('CREATE EXTENSION dctsel;' . ($load->{cover} // $cover)) if $side eq 'covered';

		# What the twin logs does not depend on its pace.
		my $from = lsn($server);
		my $writers = start_writers($database, $load, $count, $side eq 'covered' ? ('-R', $load->{rate}) : ());
		$side eq 'covered' ? (@worker = watch($database, $writers)) : Server::output_of($writers);
		my $to = lsn($server);
		$bytes{$side} = $server->sql("SELECT '$to'::pg_lsn - '$from'");
		$upkeep = upkeep_bytes($server, $from, $to) if $side eq 'covered';
		$server->sql("DROP DATABASE $side");
	}
	row $load->{name}, (map { figure($_ / $count) } @bytes{qw(plain covered)}), figure($bytes{covered} / $bytes{plain}),
	  sprintf('%.0f%%', 100 * $upkeep / $bytes{plain}), sprintf('%.0f', $worker[0]), sprintf('%.1f%%', 100 * $worker[1]);
	return;
}

sub report
{
	my $server = bench_server(full_page_writes => 'off', wal_keep_size => '2GB', shared_buffers => '512MB');
	heading 'WAL and upkeep, without full-page writes';
	table_head 'Load', 'Twin, bytes a commit', 'With statistics', 'Ratio', "Upkeep, of the twin's WAL", 'Rebuilds an hour', 'Worker, of a core';
	measure($server, $_) for @loads;
	$server->stop;
	return;
}

1;
