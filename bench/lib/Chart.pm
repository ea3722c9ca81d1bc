# Line charts on logarithmic axes, as SVG: a row of panels that share a legend.
package Chart;

use strict;
use warnings;

use List::Util qw(max min);

use Server;

my @colours = ('#1f6fb2', '#d9661f', '#2b9a5b', '#8a4fb0');
my ($width, $height, $left, $top) = (230, 200, 56, 56);

sub text
{
	my ($x, $y, $anchor, $label, $more) = @_;
	return sprintf qq{<text x="%.1f" y="%.1f" text-anchor="$anchor"%s>%s</text>\n}, $x, $y, $more // '', $label;
}

sub y_ticks
{
	my ($least, $most) = @_;
	my @steps = $most / $least > 200 ? (1) : $most / $least > 8 ? (1, 2, 5) : (1, 1.2, 1.5, 2, 3, 5, 7);
	my @all = map { my $power = 10**$_; map { $_ * $power } @steps } -3 .. 6;
	my ($first, $last) = (max(grep { $_ <= $least } @all), min(grep { $_ >= $most && $_ > $least } @all));
	return grep { $_ >= $first && $_ <= $last } @all;
}

sub panel
{
	my ($chart, $panel, $origin, @ticks) = @_;
	my @xs = @{ $chart->{xs} };
	my $x = sub { $origin + 12 + ($width - 24) * $_[0] / $#xs };
	my $y = sub { $top + $height * (1 - log($_[0] / $ticks[0]) / log($ticks[-1] / $ticks[0])) };
	my $svg = text($origin + $width / 2, $top - 10, 'middle', $panel->{title}, ' font-weight="bold"');

	$svg .= sprintf(qq{<path d="M$origin %.1fh$width" stroke="#ddd"/>\n}, $y->($_)) . text($origin - 5, $y->($_) + 4, 'end', $_) for @ticks;
	$svg .= text($x->($_), $top + $height + 16, 'middle', $xs[$_]) for 0 .. $#xs;
	$svg .= text($origin + $width / 2, $top + $height + 34, 'middle', $chart->{x_title});
	for my $s (0 .. $#{ $panel->{series} })
	{
		my @points = map { sprintf '%.1f,%.1f', $x->($_), $y->($panel->{series}[$s][$_]) } 0 .. $#xs;
		$svg .= qq{<polyline points="@points" fill="none" stroke="$colours[$s]" stroke-width="2"/>\n};
	}
	return $svg;
}

# Takes xs, x_title, y_title, legend, and panels, each with a title and a series for each legend entry.
sub draw
{
	my ($name, %chart) = @_;
	my @panels = @{ $chart{panels} };
	my @values = map { @$_ } map { @{ $_->{series} } } @panels;
	my ($across, $down) = (@panels * ($width + $left) + 20, $top + $height + 46);
	my $svg = qq{<svg xmlns="http://www.w3.org/2000/svg" width="$across" height="$down" font-family="sans-serif" font-size="12">\n}
	  . qq{<rect width="100%" height="100%" fill="#fff"/>\n}
	  . text(-$top - $height / 2, 16, 'middle', $chart{y_title}, ' transform="rotate(-90)"');

	for my $s (0 .. $#{ $chart{legend} })
	{
		my $x = $left + 10 + 190 * $s;
		$svg .= qq{<path d="M$x 16h22" stroke="$colours[$s]" stroke-width="2"/>\n} . text($x + 28, 20, 'start', $chart{legend}[$s]);
	}
	$svg .= panel(\%chart, $panels[$_], 10 + $left + $_ * ($width + $left), y_ticks(min(@values), max(@values))) for 0 .. $#panels;
	print "\nPlot: ", Server::spew("$ENV{PLOTS}/$name.svg", "$svg</svg>\n"), "\n";
	return;
}

1;
