/*
 * series.c
 *		One block's series on one axis: reading it, and carrying it over to another side.
 *
 * The rows that a series was summed from are gone.  But its density can be evaluated at some evenly
 * spaced points, and those points summed in the rows' place.  If the side has not changed, that
 * gives the same sums again, so nothing is blurred but by the change itself.
 */
#include "spectrum/blocks/series.h"

#include "spectrum/blocks/kernels.h"

#define NODES 64 /* more than twice MAX_ORDER, and at least MAX_TALLY_CELLS */

/* Rows at some positions of an axis. */
typedef struct Nodes
{
	double positions[NODES];
	float rows[NODES];
} Nodes;

Series
block_series(const Blocks *blocks, int b, int axis)
{
	const Side *sides = block_sides(blocks, b);
	const float *sums = blocks->sums + blocks->blocks[b].first_sum;

	for (int a = 0; a < axis; a++)
		sums += sides[a].order;
	return (Series){&blocks->axes[axis], sides[axis], (double) blocks->blocks[b].rows, sums};
}

/* For cosines.  It may fall as the position rises, where they ring. */
double
series_share_below(const Series *series, double position)
{
	double lo = series->axis->edges[series->side.first];
	double x = (position - lo) / (series->axis->edges[series->side.last + 1] - lo);
	double sine;
	double last_sine = 0;
	double step;
	double sum = 0;

	if (x <= 0 || x >= 1 || series->side.order == 0 || series->rows == 0)
		return CLAMP(x, 0, 1);
	sine = sinf((float) (PI * x));
	step = 2 * cosf((float) (PI * x));
	for (int u = 1; u <= series->side.order; u++)
	{
		double next = step * sine - last_sine;

		sum += series->sums[u - 1] * sine / u;
		last_sine = sine;
		sine = next;
	}
	return x + 2 * sum / (PI * series->rows);
}

/* For a tally. */
double
series_cell_share(const Series *series, int cell)
{
	if (cell < series->side.first || cell > series->side.last)
		return 0;
	if (series->side.order == 0 || series->rows == 0)
		return 1.0 / (series->side.last - series->side.first + 1);
	return series->sums[cell - series->side.first] / series->rows;
}

/* Yields cos(u pi x) at each node for u = 1, 2, ... by Chebyshev's recurrence. */
typedef struct Cosines
{
	float now[NODES];
	float last[NODES];
	float step[NODES];
} Cosines;

static void
cosines_set(Cosines *cosines, int node, double x)
{
	cosines->now[node] = cosf((float) (PI * x));
	cosines->last[node] = 1;
	cosines->step[node] = 2 * cosines->now[node];
}

static void
cosines_advance(Cosines *cosines)
{
	for (int j = 0; j < NODES; j++)
	{
		float next = cosines->step[j] * cosines->now[j] - cosines->last[j];

		cosines->last[j] = cosines->now[j];
		cosines->now[j] = next;
	}
}

static void
nodes_of_cosines(const Series *series, Nodes *nodes)
{
	double lo = series->axis->edges[series->side.first];
	double width = series->axis->edges[series->side.last + 1] - lo;
	Cosines cosines;

	for (int j = 0; j < NODES; j++)
	{
		nodes->positions[j] = lo + width * (j + 0.5) / NODES;
		nodes->rows[j] = (float) (series->rows / NODES);
		if (series->side.order > 0)
			cosines_set(&cosines, j, (j + 0.5) / NODES);
	}
	for (int u = 0; u < series->side.order; u++, cosines_advance(&cosines))
	{
		float amplitude = 2 * series->sums[u] / NODES;

		for (int j = 0; j < NODES; j++)
			nodes->rows[j] += amplitude * cosines.now[j];
	}
}

static void
move_nodes(const Series *series, const CellMove *moves, Nodes *nodes)
{
	const float *edges = series->axis->edges;
	int cell = series->side.first;

	for (int j = 0; j < NODES; j++)
	{
		double along;

		while (cell < series->side.last && edges[cell + 1] <= nodes->positions[j])
			cell++;
		along = (nodes->positions[j] - edges[cell]) / (edges[cell + 1] - edges[cell]);
		nodes->positions[j] = moves[cell].lo + along * (moves[cell].hi - moves[cell].lo);
	}
}

static void
sum_nodes(const Nodes *nodes, const Axis *axis, Side side, float *sums)
{
	double lo = axis->edges[side.first];
	double scale = 1 / (axis->edges[side.last + 1] - lo);
	Cosines cosines;

	for (int j = 0; j < NODES; j++)
		cosines_set(&cosines, j, (nodes->positions[j] - lo) * scale);
	for (int u = 0; u < side.order; u++, cosines_advance(&cosines))
	{
		float parts[GROUP_BLOCKS] = {0}; /* which the compiler can add side by side */

		for (int j = 0; j < NODES; j += GROUP_BLOCKS)
			for (int i = 0; i < GROUP_BLOCKS; i++)
				parts[i] += nodes->rows[j + i] * cosines.now[j + i];
		for (int i = 0; i < GROUP_BLOCKS; i++)
			sums[u] += parts[i];
	}
}

/* The axis that a tally goes to may have outgrown tallies. */
static void
add_tally(const Series *from, const CellMove *moves, const Axis *axis, Side side, float *sums)
{
	int16_t cells[MAX_TALLY_CELLS];
	float weights[MAX_TALLY_CELLS];
	SideRows rows = {cells, 1, weights, from->side.last - from->side.first + 1};
	double cosine_sums[MAX_ORDER] = {0};

	for (int i = 0; i < rows.n; i++)
	{
		cells[i] = (int16_t) (moves ? moves[from->side.first + i].cell : from->side.first + i);
		weights[i] = from->side.order > 0 ? from->sums[i] : (float) from->rows;
	}
	if (axis_is_tallied(axis))
	{
		for (int i = 0; i < rows.n; i++)
			sums[cells[i] - side.first] += weights[i];
		return;
	}
	kernels()->sum_cosines(axis, side, &rows, cosine_sums);
	for (int u = 0; u < side.order; u++)
		sums[u] += (float) cosine_sums[u];
}

/* Whether a series reaches from end to end of a side, with every cell as wide as it was. */
static bool
keeps_its_shape(const Series *from, const CellMove *moves, const Axis *axis, Side side)
{
	const float *edges = from->axis->edges;
	float shift = axis->edges[side.first] - edges[from->side.first];

	if (moves == NULL)
		return from->side.first == side.first && from->side.last == side.last;
	for (int cell = from->side.first; cell <= from->side.last; cell++)
		if (moves[cell].lo != edges[cell] + shift || moves[cell].hi != edges[cell + 1] + shift)
			return false;
	return axis->edges[side.last + 1] == edges[from->side.last + 1] + shift;
}

/*
 * Adds the rows of a series to the sums of a side that holds them all.  The side is on the same
 * axis if "moves" is NULL, and else on the one that that has grown into.
 */
void
series_add_to(const Series *from, const CellMove *moves, const Axis *axis, Side side, float *sums)
{
	Nodes nodes;

	if (side.order == 0)
		return;
	if (axis_is_tallied(from->axis))
		add_tally(from, moves, axis, side, sums);
	else if (keeps_its_shape(from, moves, axis, side))
		for (int u = 0; u < MIN_OF(from->side.order, side.order); u++)
			sums[u] += from->sums[u];
	else
	{
		nodes_of_cosines(from, &nodes);
		if (moves)
			move_nodes(from, moves, &nodes);
		sum_nodes(&nodes, axis, side, sums);
	}
}

/*
 * The order to cut some cosines to.  A high frequency matters less to a range.  At the usual price,
 * a term of one step is put down to chance.
 */
int16_t
series_worthwhile_order(const Series *series, double step, double price)
{
	double profit = -price * ORDER_BITS;
	double most = 0;
	int16_t best = 0;

	for (int16_t u = 1; u <= series->side.order; u++)
	{
		double steps = CLAMP(series->sums[u - 1] / step, -1e9, 1e9);
		int64_t rounded = llrint(steps);

		profit += (rounded ? (steps * steps - price / USUAL_PRICE) / sqrt(u) : 0) -
				  price * code_length(fold_sign(rounded), 0);
		best = profit > most ? u : best;
		most = MAX_OF(most, profit);
	}
	return best;
}
