/*
 * box_loops.h
 *		The integral of all blocks over a box.  It follows loops.h; see vector.h.
 */

/* One axis that a box restricts. */
typedef struct Limit
{
	Floats lo; /* from the first span's start ... */
	Floats hi; /* ... to the last one's end */
	const Spans *spans;
	int axis;
	unsigned ragged; /* all lanes, if not all of that is taken; else none */

	/* On a tallied axis, if the box takes just a run of whole cells: the first, and one past it. */
	int first_cell;
	int end_cell; /* else 0 */
} Limit;

/* A box.  Tallied axes come first: they are cheap, and often leave no rows for the cosines. */
typedef struct Probe
{
	int n;
	int ntallied;
	Limit limits[MAX_AXES];
} Probe;

#define ALL_LANES ((1U << LANES) - 1)

KERNEL Limit
limit_of(const Axis *axes, int a, const Spans *spans)
{
	const Span *first = spans->spans;
	const Span *last = first + spans->n - 1;
	bool ragged = spans->n > 1 || first->share < 1;
	Limit limit = {ALL(first->lo), ALL(last->hi), spans, a, ragged ? ALL_LANES : 0, 0, 0};

	if (!ragged && first->lo == axes[a].edges[first->first_cell] &&
		first->hi == axes[a].edges[first->last_cell + 1])
	{
		limit.first_cell = first->first_cell;
		limit.end_cell = first->last_cell + 1;
	}
	return limit;
}

KERNEL void
probe_start(Probe *probe, const Axis *axes, uint32_t restricted, const Spans *spans)
{
	int others = probe->n = __builtin_popcount(restricted);

	probe->ntallied = 0;
	for (; restricted; restricted &= restricted - 1)
	{
		int a = __builtin_ctz(restricted);

		probe->limits[axis_is_tallied(&axes[a]) ? probe->ntallied++ : --others] =
			limit_of(axes, a, &spans[a]);
	}
}

/* As tally_share(), but with no branch to mispredict, for a run of whole cells. */
KERNEL Floats
tally_share_of_run(const LaneGroup *group, const GroupAxis *shape, const Limit *limit)
{
	const Fractions *terms = group->terms + shape->first_term;
	int first = CLAMP(limit->first_cell - shape->first_cell, 0, shape->nterms - 1);
	int end = CLAMP(limit->end_cell - shape->first_cell, 0, shape->nterms - 1);

	return (widen(&terms[end]) - widen(&terms[first])) * (1 / FRACTION_ONE);
}

/*
 * Groups that a box may touch, with the rows that each lane has left.  They go through each step
 * together, so that the loads of one need not wait for a branch that depends on another.
 */
#define BATCH_GROUPS (8 * LANES)

typedef struct Batch
{
	int n;
	int numbers[BATCH_GROUPS];
	const LaneGroup *groups[BATCH_GROUPS];
	Floats rows[BATCH_GROUPS];
} Batch;

/* Takes those of BATCH_GROUPS groups, from the given one on, whose bounds meet the box. */
KERNEL void
batch_gather(Batch *batch, const Lanes *lanes, const Probe *probe, int start)
{
	uint64_t touched = 0;

	for (int first = start; first < MIN_OF(start + BATCH_GROUPS, lanes->ngroups); first += LANES)
	{
		unsigned meeting = (1U << MIN_OF(LANES, lanes->ngroups - first)) - 1;

		for (const Limit *limit = probe->limits; limit < probe->limits + probe->n; limit++)
		{
			int at = limit->axis * lanes->padded + first;

			meeting &= lanes_below(LOAD(lanes->lo + at), limit->hi) &
					   lanes_below(limit->lo, LOAD(lanes->hi + at));
		}
		touched |= (uint64_t) meeting << (first - start);
	}
	for (batch->n = 0; touched; touched &= touched - 1)
	{
		int number = start + __builtin_ctzll(touched);
		const LaneGroup *group = lanes->groups[number];

		group = group ? group : lanes_lay_out(lanes, number);
		batch->numbers[batch->n] = number;
		batch->groups[batch->n] = group;
		batch->rows[batch->n++] = LOAD(group->rows);
	}
}

KERNEL void
batch_apply_tally(Batch *batch, const Axis *axis, const Limit *limit)
{
	for (int i = 0; i < batch->n; i++)
	{
		const LaneGroup *group = batch->groups[i];
		const GroupAxis *shape = &group->axes[limit->axis];

		batch->rows[i] *= limit->end_cell > 0 ? tally_share_of_run(group, shape, limit)
											  : tally_share(group, shape, axis, limit->spans);
	}
}

/* Empties the lanes whose side lies outside a limit. */
KERNEL void
batch_apply_bounds(Batch *batch, const Limit *limit)
{
	for (int i = 0; i < batch->n; i++)
	{
		const GroupAxis *shape = &batch->groups[i]->axes[limit->axis];

		batch->rows[i] = keep_lanes(batch->rows[i], lanes_below(LOAD(shape->lo), limit->hi) &
														lanes_below(limit->lo, LOAD(shape->hi)));
	}
}

/* An integral is needed only where the limit cuts through a block that still has rows. */
KERNEL void
batch_apply_cosines(Batch *batch, const Limit *limit)
{
	uint64_t needed = 0;

	for (int i = 0; i < batch->n; i++)
	{
		const GroupAxis *shape = &batch->groups[i]->axes[limit->axis];
		unsigned alive = lanes_below(ALL(0), batch->rows[i]) | lanes_below(batch->rows[i], ALL(0));
		unsigned cut = limit->ragged | lanes_below(LOAD(shape->lo), limit->lo) |
					   lanes_below(limit->hi, LOAD(shape->hi));

		needed |= (uint64_t) ((alive & cut) != 0) << i;
	}
	for (; needed; needed &= needed - 1)
	{
		int i = __builtin_ctzll(needed);
		const LaneGroup *group = batch->groups[i];

		batch->rows[i] *= cosine_share(group, &group->axes[limit->axis], limit->spans);
	}
}

KERNEL double
integrate_blocks(const Lanes *lanes, uint32_t axes, const Spans *spans, float *each)
{
	Probe probe;
	Batch batch;
	double rows = 0;

	probe_start(&probe, lanes->blocks->axes, axes, spans);
	for (int start = 0; start < lanes->ngroups; start += BATCH_GROUPS)
	{
		const Limit *limits = probe.limits;

		batch_gather(&batch, lanes, &probe, start);
		for (int i = 0; i < probe.ntallied; i++)
			batch_apply_tally(&batch, &lanes->blocks->axes[limits[i].axis], &limits[i]);
		for (int i = probe.ntallied; i < probe.n; i++)
			batch_apply_bounds(&batch, &limits[i]);
		for (int i = probe.ntallied; i < probe.n; i++)
			batch_apply_cosines(&batch, &limits[i]);
		for (int i = 0; i < batch.n; i++)
		{
			rows += add_lanes(batch.rows[i]);
			if (each)
				((Floats *) each)[batch.numbers[i]] += batch.rows[i];
		}
	}
	return rows;
}
