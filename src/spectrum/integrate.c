/*
 * integrate.c
 *		The integral of a spectrum's sums over one box, whichever its method.
 */
#include "spectrum/integrate.h"

#include "spectrum/blocks/kernels.h"

/* Must be called before estimating, and again after any change to the sums. */
void
spectrum_prepare(Spectrum *spectrum)
{
	if (spectrum->method == METHOD_BLOCKS)
		spectrum->lanes = lanes_new(&spectrum->blocks);
}

/* The rows that the sums have in the given spans of the axes in the mask. */
double
spectrum_integrate(const Spectrum *spectrum, uint32_t axes, const Spans *spans)
{
	uint32_t exact = spectrum->ranks_exact ? UINT32_MAX : spectrum->moving_axes;
	double narrowest = 1; /* on the axes whose widths are the rows' */
	double rows;

	if (spectrum->method == METHOD_CLASSIC)
		return classic_integrate(&spectrum->classic, axes, spans);

	for (uint32_t left = axes; left; left &= left - 1)
	{
		int a = __builtin_ctz(left);
		double share = spans[a].n > 0 ? spans[a].width / axis_width(&spectrum->axes[a]) : 0;

		if (share <= 0)
			return 0;
		if (exact & SLOT_BIT(a))
			narrowest = MIN_OF(narrowest, share);
		if (share >= 1)
			axes &= ~SLOT_BIT(a);
	}
	if (exclusions_rule_out(&spectrum->exclusions, axes, spans))
		return 0;
	if (axes == 0)
		return spectrum->lanes->rows;
	if ((axes & exact) == 0)
		return kernels()->integrate_blocks(spectrum->lanes, axes, spans, NULL);

	/* The axes know each column by itself better than the blocks do. */
	rows = spectrum->lanes->rows;
	if (axes & (axes - 1))
	{
		double share =
			rows != 0 ? kernels()->integrate_blocks(spectrum->lanes, axes, spans, NULL) / rows : 0;

		narrowest = MIN_OF(narrowest, share);
	}
	return rows * narrowest;
}
