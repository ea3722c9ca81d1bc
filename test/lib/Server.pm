# A throw-away PostgreSQL server, for tests, benchmarks and the demo.  Programs that use it run
# under scripts/sandbox.  It listens only on a socket in a private folder.
package Server;

use strict;
use warnings;

use Carp qw(croak);
use File::Temp qw(tempdir);
use POSIX ();
use Time::HiRes qw(sleep time);

use Session;

delete @ENV{ grep { /^PG[A-Z]/ } keys %ENV };
$ENV{LC_ALL} = 'C';
$SIG{INT} = $SIG{TERM} = sub { exit 1 };

# PostgreSQL refuses to run as root.
my ($uid, $gid) = $> == 0 ? (getpwnam 'nobody')[2, 3] : ();
my @servers;

sub slurp
{
	my ($path) = @_;
	open my $file, '<', $path or croak "$path: $!";
	local $/;
	return scalar <$file>;
}

sub spew
{
	my ($path, $text, $mode) = @_;
	open my $file, $mode // '>', $path or croak "$path: $!";
	print $file $text;
	close $file or croak "$path: $!";
	return $path;
}

# A server with no data folder yet.
sub blank
{
	my ($class) = @_;
	my $sandbox = $ENV{DCTSEL_SANDBOX} // croak 'run this under scripts/sandbox';
	my $dir = tempdir(DIR => $sandbox);
	chown $uid, $gid, $dir if defined $uid;
	push @servers, bless { dir => $dir, data => "$dir/data", database => 'postgres', jobs => 0 }, $class;
	return $servers[-1];
}

sub initdb
{
	my ($self) = @_;
	$self->as_owner('initdb', '-D', $self->{data}, qw(-U postgres -A trust -E UTF8 --no-locale --no-sync));
	return $self;
}

# A running server with the extension created, and the given settings.
sub new
{
	my ($class, %settings) = @_;
	my $self = $class->blank->initdb->configure(%settings)->start;
	$self->sql('CREATE EXTENSION dctsel');
	return $self;
}

sub configure
{
	my ($self, %given) = @_;
	my %settings = (listen_addresses => '', unix_socket_directories => $self->{dir}, fsync => 'off', jit => 'off', %given);
	spew("$self->{data}/postgresql.conf", join('', map { "$_ = '$settings{$_}'\n" } sort keys %settings), '>>');
	return $self;
}

# Starts a program that connects to this server by default.  finish() waits for it.
sub spawn
{
	my ($self, $options, @command) = @_;
	my $output = "$self->{dir}/job" . ++$self->{jobs};
	my $pid = fork // croak "fork: $!";
	return { pid => $pid, output => $output, command => "@command" } if $pid;

	$self->set_environment;
	open STDIN, '<', $options->{input} // '/dev/null';
	open STDOUT, '>', "$output.out";
	open STDERR, '>', "$output.err";
	chdir $self->{dir} if $options->{as_owner};
	if ($options->{as_owner} && defined $uid)
	{
		$) = "$gid $gid";
		POSIX::setgid($gid);
		POSIX::setuid($uid);
	}
	exec { $command[0] } @command or POSIX::_exit(127);
}

sub set_environment
{
	my ($self) = @_;
	@ENV{qw(PGHOST PGUSER PGDATABASE)} = ($self->{dir}, 'postgres', $self->{database});
	return;
}

# Returns the exit status, the output and the error output.
sub finish
{
	my ($job) = @_;
	waitpid $job->{pid}, 0;
	my @result = ($?, map { slurp("$job->{output}.$_") =~ s/\n\z//r } qw(out err));
	unlink "$job->{output}.out", "$job->{output}.err";
	return @result;
}

sub output_of
{
	my ($job) = @_;
	my ($status, $out, $err) = finish($job);
	croak "$job->{command} failed:\n$err\n" . substr($out, -2000 > -length $out ? -2000 : 0) if $status;
	return $out;
}

sub run { my ($self, @command) = @_; return output_of($self->spawn({}, @command)) }
sub as_owner { my ($self, @command) = @_; return output_of($self->spawn({ as_owner => 1 }, @command)) }

sub control
{
	my ($self, @arguments) = @_;
	$self->as_owner('pg_ctl', '-D', $self->{data}, '-l', "$self->{dir}/log", '-w', '-t', 300, @arguments);
	return $self;
}

sub start { my ($self, @arguments) = @_; return $self->control(@arguments, 'start') }
sub stop { my ($self, $mode) = @_; return $self->control('-m', $mode // 'fast', 'stop') }
sub log { my ($self) = @_; return slurp("$self->{dir}/log") }

# A running standby of this server, with the given settings.
sub standby
{
	my ($self, %settings) = @_;
	my $standby = Server->blank;
	$standby->as_owner('pg_basebackup', '-h', $self->{dir}, '-D', $standby->{data}, qw(-c fast --no-sync));
	spew("$standby->{data}/standby.signal", '');
	return $standby->configure(primary_conninfo => "host=$self->{dir} user=postgres", %settings)->start;
}

# Waits until a standby has replayed all that its primary has written.  The message fills a page,
# because after a crash older servers wait for the rest of a record that was never finished.
sub catch_up
{
	my ($self, $primary) = @_;
	$primary->sql("SELECT pg_logical_emit_message(true, 'flush', repeat('x', 8192))");
	return $self->eventually("SELECT pg_last_wal_replay_lsn() >= '" . $primary->sql('SELECT pg_current_wal_flush_lsn()') . "'");
}

# The same server, but another of its databases.
sub in
{
	my ($self, $database) = @_;
	return bless { %$self, database => $database, jobs => $self->{jobs} + 1_000_000 * ++$self->{copies} }, ref $self;
}

sub psql
{
	my ($self, $sql) = @_;
	my $input = spew("$self->{dir}/input" . $self->{jobs} . '.sql', $sql);
	return $self->spawn({ input => $input }, qw(psql -XqAt -v ON_ERROR_STOP=1));
}

# Each call is a new connection.  sql() dies on an error; errors() returns that, and warnings.
sub sql { my ($self, $sql) = @_; return output_of($self->psql($sql)) }
sub errors { my ($self, $sql) = @_; return (finish($self->psql($sql)))[2] }
sub session { my ($self) = @_; return Session->new($self) }

# The rows that EXPLAIN expects of "SELECT * FROM" the given text.
sub rows
{
	my ($self, $from) = @_;
	return ($self->sql("EXPLAIN SELECT * FROM $from") =~ /rows=(\d+)/)[0];
}

# Whether a query comes to return true.  The limit only ends a test that has failed.
sub eventually
{
	my ($self, $query) = @_;
	for (my $limit = time + 90; time < $limit; sleep 0.05)
	{
		return 1 if $self->sql($query) eq 't';
	}
	return 0;
}

# Starts pgbench on the text of a script.
sub pgbench
{
	my ($self, $script, @options) = @_;
	return $self->spawn({}, 'pgbench', '-n', '-f', spew("$self->{dir}/script$self->{jobs}.sql", $script), @options);
}

my $parent = $$;

END
{
	local $?;
	for my $server ($$ == $parent ? @servers : ())
	{
		eval { $server->stop('immediate') } if -e "$server->{data}/postmaster.pid";
	}
}

1;
