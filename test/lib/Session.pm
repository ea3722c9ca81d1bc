# One connection that stays open between commands.
package Session;

use strict;
use warnings;

use Carp qw(croak);
use IPC::Open3 qw(open3);

my $END = '-- end of output';

sub new
{
	my ($class, $server) = @_;
	local %ENV = %ENV;
	$server->set_environment;
	my $pid = open3(my $in, my $out, undef, qw(psql -XqAt));
	return bless { pid => $pid, in => $in, out => $out }, $class;
}

# For a command that will wait.  result() collects what it printed, errors included.
sub begin
{
	my ($self, $sql) = @_;
	print { $self->{in} } "$sql;\n\\echo $END\n";
	return $self;
}

sub result
{
	my ($self) = @_;
	my $text = '';
	while (my $line = readline $self->{out})
	{
		return $text =~ s/\n\z//r if $line eq "$END\n";
		$text .= $line;
	}
	croak "the connection ended: $text";
}

sub try { my ($self, $sql) = @_; return $self->begin($sql)->result }

sub sql
{
	my ($self, $sql) = @_;
	my $result = $self->try($sql);
	croak $result if $result =~ /^(psql:\S* )?ERROR:/m;
	return $result;
}

sub rows
{
	my ($self, $from) = @_;
	return ($self->sql("EXPLAIN SELECT * FROM $from") =~ /rows=(\d+)/)[0];
}

sub DESTROY
{
	my ($self) = @_;
	local ($?, $SIG{PIPE}) = (0, 'IGNORE');
	kill 'TERM', $self->{pid};
	waitpid $self->{pid}, 0;
	return;
}

1;
