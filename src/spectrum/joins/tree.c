/*
 * tree.c
 *		Passing messages along a tree of equijoins.
 *
 * A table tells a key how much weight one value of each segment has in it and in all tables behind
 * it.  A key tells a table how much weight one row of each block meets in all tables behind the
 * key.  A message depends only on the set of tables behind it, so it is kept for every join order
 * that needs it.
 */
#include "spectrum/joins/tree.h"

#include "spectrum/joins/long_shots.h"

/*
 * No join is estimated at less than this share of what evenly spread keys would give.  Spectra
 * cannot prove that nothing matches, and too low an estimate is the more harmful error.
 */
#define LEAST_SHARE 0.01

#define NO_LINK (-1)

typedef struct Message
{
	struct Message *next;
	TableSet behind; /* with the end's own table if it is from that */
	double *values;
} Message;

/* A table in the middle of a star is in thousands of sets, so only the latest are kept, by hash. */
#define KEPT_TOTALS 32

typedef struct Total
{
	TableSet tables;
	double selectivity;
} Total;

static const double *message_to_key(const JoinTree *tree, int link, KeyEnd *end);

static double *
recall(const Message *messages, TableSet behind)
{
	for (const Message *message = messages; message; message = message->next)
		if (message->behind == behind)
			return message->values;
	return NULL;
}

static double *
remember(Message **messages, TableSet behind, double *values)
{
	Message *message = NEW_ARRAY(Message, 1);

	*message = (Message){*messages, behind, values};
	*messages = message;
	return values;
}

/* Some tables, and all that are joined to them without the use of one link. */
static TableSet
reach(const JoinTree *tree, TableSet tables, int unused_link)
{
	for (TableSet before = 0; tables != before;)
	{
		before = tables;
		for (int link = 0; link < tree->nlinks; link++)
			if (link != unused_link && (tree->tables[link] & tables))
				tables |= tree->tables[link];
	}
	return tables;
}

static double
sum_and_free(double *values, int n)
{
	double sum = sum_of(values, n);

	host_free(values);
	return sum;
}

/* For each segment, the weight that the tables of a link, other than "receiver", have together. */
static double *
join_on_key(const JoinTree *tree, int link, TableSet receiver)
{
	const JoinKey *key = tree->keys[link];
	double *product = key_shared_values(key, tree->tables[link]);

	FOR_EACH_END(end, key, tree->tables[link] & ~receiver)
		multiply(product, message_to_key(tree, link, end), key->segments->n);
	return product;
}

static const double *
message_to_table(const JoinTree *tree, int link, KeyEnd *end)
{
	TableSet behind = reach(tree, tree->tables[link] & ~end->bit, link);
	double *values = recall(end->messages, behind);
	double *by_segment;

	if (values)
		return values;
	by_segment = join_on_key(tree, link, end->bit);
	values = end_weigh_blocks(end, by_segment);
	host_free(by_segment);
	return remember(&end->messages, behind, values);
}

/* The weight of each block of an end's table, joined to everything but what one link leads to. */
static double *
joined_weights(const JoinTree *tree, const KeyEnd *own, int unused_link)
{
	double *weights = table_copy_weights(own->table);

	host_poll();
	for (int link = 0; link < tree->nlinks; link++)
		if (link != unused_link)
			FOR_EACH_END(end, tree->keys[link], tree->tables[link] & own->bit)
				multiply(weights, message_to_table(tree, link, end), own->table->nblocks);
	return weights;
}

static const double *
message_to_key(const JoinTree *tree, int link, KeyEnd *end)
{
	TableSet behind = reach(tree, end->bit, link);
	double *values = recall(end->messages, behind);
	double *weights;

	if (behind == end->bit)
		return end_own_per_key(end);
	if (values)
		return values;
	weights = joined_weights(tree, end, link);
	values = end_rows_per_key(end, weights);
	host_free(weights);
	return remember(&end->messages, behind, values);
}

/* For tables that are all joined to each other.  Messages go to the one with the most links. */
static double
exact_selectivity(const JoinTree *tree, TableSet tables)
{
	int links_of[MAX_JOIN_TABLES] = {0};
	KeyEnd *root = NULL;
	int most = 0;
	int root_link = NO_LINK;
	Total *total;

	for (int link = 0; link < tree->nlinks; link++)
		FOR_EACH_END(end, tree->keys[link], tree->tables[link] & tables)
			if (++links_of[__builtin_ctzll(end->bit)] > most)
			{
				root = end;
				root_link = link;
				most++;
			}
	if (root == NULL)
		return 1;
	if (root->totals == NULL)
		root->totals = NEW_ZEROED(Total, KEPT_TOTALS);
	total = &root->totals[mix_bits(tables) % KEPT_TOTALS];
	if (total->tables != tables)
		*total = (Total){
			tables, most > 1
						? sum_and_free(joined_weights(tree, root, NO_LINK), root->table->nblocks)
						: sum_and_free(join_on_key(tree, root_link, 0), root->segments->n)};
	return total->selectivity;
}

/* Sets the links that one table has, and returns the tables that they join. */
static TableSet
star_around(const JoinTree *tree, TableSet table, JoinTree *star)
{
	TableSet neighbours = table;

	star->nlinks = 0;
	for (int link = 0; link < tree->nlinks; link++)
		if (tree->tables[link] & table)
		{
			star->keys[star->nlinks] = tree->keys[link];
			star->tables[star->nlinks++] = tree->tables[link];
			neighbours |= tree->tables[link];
		}
	return neighbours;
}

/*
 * Takes the links one by one, and then corrects for how those of each table depend on each other.
 * No message goes beyond the next table, so the work grows only in step with the tables.
 */
static double
nearby_selectivity(const JoinTree *tree, TableSet tables)
{
	double independent[MAX_JOIN_TABLES];
	double selectivity = 1;
	TableSet linked = 0;
	TableSet hubs = 0;
	JoinTree star;

	for (TableSet left = tables; left; left &= left - 1)
		independent[__builtin_ctzll(left)] = 1;
	star.nlinks = 1;
	for (int link = 0; link < tree->nlinks; link++)
	{
		TableSet ends = tree->tables[link] & tables;
		double alone;

		star.keys[0] = tree->keys[link];
		star.tables[0] = tree->tables[link];
		alone = exact_selectivity(&star, ends);
		selectivity *= alone;
		hubs |= linked & ends;
		linked |= ends;
		for (; ends; ends &= ends - 1)
			independent[__builtin_ctzll(ends)] *= alone;
	}
	for (; hubs && selectivity > 0; hubs &= hubs - 1)
	{
		TableSet neighbours = star_around(tree, hubs & -hubs, &star);

		selectivity *= exact_selectivity(&star, neighbours) / independent[__builtin_ctzll(hubs)];
	}
	return selectivity;
}

/*
 * The share of an evenly spread join that may come from rows of one table whose keys are not known.
 *
 * Rows that are too new for the blocks may match just what the other tables' filters keep: if 2% of
 * the orders are new and a filter keeps 4% of the customers, that is half of the join.  They may
 * also be just the rows that a smaller table refers to.
 *
 * If only three sampled rows pass a table's filters, a third of its rows may have other keys.
 */
static double
unknown_share(const JoinKey *key, TableSet tables, const KeyEnd *own)
{
	double rows = MAX_OF(own->table->rows, 1);
	double kept_by_others = 1;

	FOR_EACH_END(end, key, tables & ~own->bit)
		kept_by_others =
			MIN_OF(kept_by_others, MAX_OF(end->table->rows, 1) / MAX_OF(end->total_rows, rows));
	return MAX_OF(own->table->unseen_rows / rows / kept_by_others,
				  (own->table->sample_row - 1) / MAX_OF(rows * own->keyed_share, 1));
}

/* The least that a link's selectivity is taken to be. */
double
least_selectivity(const JoinKey *key, TableSet tables)
{
	double share = LEAST_SHARE;

	FOR_EACH_END(end, key, tables)
		share = fmax(share, unknown_share(key, tables, end));
	return key_even_selectivity(key, tables) * MIN_OF(share, 1);
}

static double
usual_share(JoinKey *key, TableSet tables)
{
	double *share = recall(key->usual_shares, tables);

	if (share == NULL)
	{
		share = remember(&key->usual_shares, tables, NEW_ARRAY(double, 1));
		*share = share_without_long_shots(key, tables);
	}
	return *share;
}

/* The tree may fall into several that are not joined to each other. */
double
tree_selectivity(const JoinTree *tree)
{
	TableSet done = 0;
	double product = 1;

	for (int link = 0; link < tree->nlinks; link++)
		if (!(tree->tables[link] & done))
		{
			TableSet tables = reach(tree, tree->tables[link], NO_LINK);
			double selectivity =
				tree->is_large ? nearby_selectivity(tree, tables) : exact_selectivity(tree, tables);
			double least = 1;

			for (int other = link; other < tree->nlinks; other++)
				if (tree->tables[other] & tables)
				{
					selectivity *= usual_share(tree->keys[other], tree->tables[other]);
					least *= least_selectivity(tree->keys[other], tree->tables[other]);
				}
			product *= fmax(selectivity, least);
			done |= tables;
		}
	return product;
}

/*
 * The share that one key of each segment has of a table's rows, once it is joined to the others.
 * In a large join only its neighbours count.
 */
static const double *
joined_shares(const JoinTree *tree, KeyEnd *end)
{
	JoinTree star;
	TableSet joined =
		tree->is_large ? star_around(tree, end->bit, &star) : reach(tree, end->bit, NO_LINK);
	double *shares = recall(end->joined_shares, joined);
	double *weights;
	double total;

	if (shares)
		return shares;
	weights = joined_weights(tree->is_large ? &star : tree, end, NO_LINK);
	total = sum_of(weights, end->table->nblocks);
	for (int b = 0; total > 0 && b < end->table->nblocks; b++)
		weights[b] /= total;
	shares = end_rows_per_key(end, weights);
	host_free(weights);
	return remember(&end->joined_shares, joined, shares);
}

/*
 * The selectivity of a key between tables that the tree joins already.  Their keys are taken to be
 * independent, each among the rows that the other links leave.  If sales and stock levels are
 * matched by the week of their dates, only the weeks count in which there are any.
 */
double
tree_closing_selectivity(const JoinTree *tree, const JoinKey *key, TableSet tables)
{
	double *product = key_shared_values(key, tables);

	FOR_EACH_END(end, key, tables)
		multiply(product, joined_shares(tree, end), key->segments->n);
	return fmax(sum_and_free(product, key->segments->n), least_selectivity(key, tables));
}

/* The share of the outer table's rows in a segment whose key the inner table has and allows. */
static double
share_found(const KeyEnd *outer, const double *outer_per_key, const KeyEnd *inner, int s)
{
	double allowed = outer->allowed ? outer->allowed[s] : 1;

	if (inner->allowed)
		allowed = MIN_OF(allowed, inner->allowed[s]);
	return outer_per_key[s] * MIN_OF(outer->distinct[s], inner->distinct[s]) * allowed;
}

/*
 * The share of the outer table's rows that have a match among "inner_rows".  Those are the rows of
 * the inner table joined as the tree says; the key of the two ends is not in the tree.
 */
double
tree_matched_share(const JoinTree *tree, KeyEnd *outer, KeyEnd *inner, double inner_rows)
{
	const double *outer_per_key = end_own_per_key(outer);
	const double *inner_per_key = message_to_key(tree, NO_LINK, inner);
	double total = exact_selectivity(tree, reach(tree, inner->bit, NO_LINK));
	double matched = 0;

	for (int s = 0; total > 0 && s < inner->segments->n; s++)
	{
		double found = share_found(outer, outer_per_key, inner, s);

		/* Each of the key's rows is taken to pass the filters, or not, by itself. */
		if (found > 0)
		{
			double rows = MAX_OF(inner->rows[s] / inner->distinct[s], 1);
			double failing = 1 - inner_per_key[s] / total * inner_rows / rows;

			matched += found * (1 - (failing > 0 ? powf((float) failing, (float) rows) : 0));
		}
	}
	return MIN_OF(matched, 1);
}
