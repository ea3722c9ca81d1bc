# An installation whose library a test can swap, between a released commit's and today's.
package Release;

use strict;
use warnings;

use Test::More;

sub shell { return system('sh', '-ec', $_[0]) == 0 || die "failed: $_[0]" }

# Puts the installation first on PATH, with the commit's build in it.  It is links to the sandbox's files.
sub new
{
	my ($class, $commit) = @_;
	plan skip_all => "the release is built from commit $commit, and this copy has no git history with it"
	  if system "git cat-file -e '$commit^{commit}' 2>/dev/null";
	plan skip_all => 'versions 1.0 and 1.1 do not build for PostgreSQL 19' if (`'$ENV{PG_CONFIG}' --version` =~ /(\d+)/)[0] >= 19;
	my $self = bless { root => "$ENV{DCTSEL_SANDBOX}/release-$commit" }, $class;
	my $build = "$ENV{DCTSEL_BUILD}-$commit";
	my ($bindir, @dirs) = split /\n/, `'$ENV{PG_CONFIG}' --bindir --pkglibdir --sharedir`;
	shell("mkdir -p '$self->{root}$_'; cp -aln '$ENV{DCTSEL_SANDBOX}$_/.' '$self->{root}$_'") for $bindir, @dirs;
	shell("mkdir -p '$build'; git archive $commit Makefile dctsel.control src sql | tar x -C '$build'") if !-e "$build/Makefile";
	$ENV{PATH} = "$self->{root}$bindir:$ENV{PATH}";
	return $self->install($build);
}

sub install
{
	my ($self, $build) = @_;
	shell("find '$self->{root}' -name 'dctsel[.-]*' -delete; make -s -j2 -C '$build' install COPT=-O0 DESTDIR='$self->{root}' >&2");
	return $self;
}

sub install_today { my ($self) = @_; return $self->install($ENV{DCTSEL_BUILD}) }

1;
