/*
 * ends.h
 *		A join key, and its ends: the tables that it joins, each seen along the key's segments.
 *
 * A key of several columns is cut into segments along one of them, its leading column.  Its
 * distinct values are then the distinct combinations of all its columns.
 */
#ifndef DCTSEL_SPECTRUM_JOINS_ENDS_H
#define DCTSEL_SPECTRUM_JOINS_ENDS_H

#include "spectrum/joins/known_rows.h"
#include "spectrum/joins/table.h"

/* Tables are known by their bit. */
typedef uint64_t TableSet;
#define MAX_JOIN_TABLES 64
#define TABLE_BIT(number) (UINT64_C(1) << (number))

/* The leading column of one part of a table. */
typedef struct PartAxis
{
	const Strips *strips;
	const Layout *layout;
} PartAxis;

typedef struct KeyEnd
{
	const JoinTable *table;
	TableSet bit;
	int column;				  /* the leading one */
	PartAxis *axes;			  /* by part */
	bool parts_disjoint;	  /* no two parts have the same key */
	double analyzed_distinct; /* values in all parts together, as ANALYZE found; 0 if unknown */
	double combinations;	  /* distinct, of a key of several columns; otherwise 0 */
	bool is_upper_limit;	  /* the combinations were not counted, and may be far fewer */

	/* Set by key_prepare().  The arrays are by segment. */
	const Segments *segments;
	const double *rows; /* whether or not they pass the filters */
	double *distinct;	/* keys among those rows; none for NULL */
	double *allowed;	/* the share of those keys that a filter on the column allows; or NULL */
	double total_distinct;
	double total_rows;
	double keyed_share; /* of the rows, whose key may be other than NULL */

	const KnownRows *known; /* if they have been read */

	/* These are NULL until they are needed. */
	double *allowed_by_block;	   /* the allowed share for each block's rows */
	double *own_per_key;		   /* see end_own_per_key() */
	double *corrections;		   /* by segment, from the known rows */
	struct Message *messages;	   /* those made so far */
	struct Message *joined_shares; /* the same for a key that closes a cycle */
	struct Total *totals;		   /* of some joins that have the table as their root */
} KeyEnd;

typedef struct JoinKey
{
	const Segments *segments;
	int nends;
	KeyEnd *ends;
	struct Message *usual_shares; /* those found so far; see tree.c */
} JoinKey;

#define FOR_EACH_END(end, key, set)                                                                \
	for (KeyEnd * (end) = (key)->ends; (end) < (key)->ends + (key)->nends; (end)++)                \
		if ((end)->bit & (set))

extern void key_prepare(JoinKey *key);
extern double *key_shared_values(const JoinKey *key, TableSet tables);
extern double key_even_selectivity(const JoinKey *key, TableSet tables);
extern double *end_rows_per_key(KeyEnd *end, double *weights);
extern const double *end_own_per_key(KeyEnd *end);
extern double *end_weigh_blocks(KeyEnd *end, double *by_segment);

#endif
