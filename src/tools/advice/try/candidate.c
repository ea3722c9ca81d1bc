/*
 * candidate.c
 *		Building a statistic from a sample, in memory only.
 */
#include "tools/advice/try/candidate.h"

#include "access/relation.h"
#include "utils/memutils.h"

#include "build/build.h"
#include "build/labels.h"
#include "build/sampler.h"
#include "spectrum/absorb.h"

/* Whether the expression has a column of the definition, as a range has lower() of itself. */
static bool
has_part_of(const Definition *definition, Node *expression)
{
	Column parts[MAX_PARTS];

	for (int i = column_parts(expression, parts) - 1; i >= 0; i--)
		if (definition_position(definition, &parts[i]) >= 0)
			return true;
	return false;
}

/* The first of them, as many as one statistic can have. */
List *
columns_that_fit(List *columns)
{
	Definition definition = {0};
	ListCell *cell;

	foreach(cell, columns)
		if (!has_part_of(&definition, lfirst(cell)))
			definition_add(&definition, lfirst(cell));
	return definition_sources(&definition);
}

/* Whether one of the table's statistics has them all.  It need not be built yet. */
bool
columns_are_covered(Oid relid, List *columns)
{
	List *definitions = definitions_of(relid);
	ListCell *cell;
	ListCell *column;

	foreach(cell, definitions)
	{
		int found = 0;

		foreach(column, columns)
			found += has_part_of(lfirst(cell), lfirst(column));
		if (found == list_length(columns))
			return true;
	}
	return false;
}

/* "members" are the numbers of one partition's rows. */
static Sample
read_keys(const Candidate *candidate, const int *members, int n)
{
	const Definition *definition = candidate->definition;
	TupleTableSlot *slot = rows_make_slot(candidate->rows);
	MemoryContext garbage =
		AllocSetContextCreate(CurrentMemoryContext, "dctsel candidate row", ALLOCSET_SMALL_SIZES);
	RowReader reader = {0};
	Sample sample;

	sample_start(&sample, definition->columns, definition->ncolumns);
	labels_start(&sample, definition);
	reader_start(&reader, definition);
	for (int c = 0; c < definition->ncolumns; c++)
		sample.columns[c] = palloc(n * sizeof(Key));
	for (int i = 0; i < n; i++)
	{
		MemoryContext caller = MemoryContextSwitchTo(garbage);
		Key keys[MAX_COLUMNS];

		rows_load(candidate->rows, members[i], slot);
		reader_read(&reader, slot, keys);
		MemoryContextSwitchTo(caller);
		for (int c = 0; c < definition->ncolumns; c++)
			sample.columns[c][i] = keys[c];
		labels_note_row(&sample, &reader, keys);
		MemoryContextReset(garbage);
	}
	sample.n = n;
	sample.table_rows = (int64) rint(n * rows_unit(candidate->rows));
	return sample;
}

/* The spectrum goes through its stored form, which rounds it as a real one is rounded. */
static Current *
fit_partition(const Candidate *candidate, const int *members, int n, size_t bytes)
{
	MemoryContext scratch =
		AllocSetContextCreate(candidate->context, "dctsel candidate fit", ALLOCSET_DEFAULT_SIZES);
	FitOptions options = {.bytes = bytes, .memory = (size_t) maintenance_work_mem * 1024 / 4};
	Current *current = palloc(sizeof(Current));
	const char *problem = NULL;
	Spectrum *spectrum;
	Sample sample;
	Bytes stored;
	Tree tree;

	MemoryContextSwitchTo(scratch);
	options.npairs = definition_pairs(candidate->definition, options.pairs);
	sample = read_keys(candidate, members, n);
	stored = spectrum_encode_within(spectrum_fit(&sample, &options, &tree), bytes);
	MemoryContextSwitchTo(candidate->context);
	if ((spectrum = spectrum_decode(stored.data, stored.size, &problem)) == NULL)
		elog(ERROR, "could not decode a candidate statistic: %s", problem);
	MemoryContextDelete(scratch);
	spectrum_prepare(spectrum);
	*current = current_of_spectrum(
		definition_for_child(candidate->definition, candidate->rows->origins[members[0]].relid),
		spectrum);
	return current;
}

static int
compare_partitions(const void *a, const void *b, void *origins)
{
	Oid first = ((RowOrigin *) origins)[*(const int *) a].relid;
	Oid second = ((RowOrigin *) origins)[*(const int *) b].relid;

	return (first > second) - (first < second);
}

static void
fit_partitions(Candidate *candidate)
{
	const Rows *rows = candidate->rows;
	int *members = palloc(rows->n * sizeof(int));
	Relation any = relation_open(rows->origins[0].relid, AccessShareLock);
	size_t bytes = statistic_bytes(any, candidate->definition);

	relation_close(any, AccessShareLock);
	for (int row = 0; row < rows->n; row++)
		members[row] = row;
	qsort_arg(members, rows->n, sizeof(int), compare_partitions, rows->origins);
	for (int from = 0, to = 0; from < rows->n; from = to)
	{
		while (to < rows->n && compare_partitions(members + from, members + to, rows->origins) == 0)
			to++;
		candidate->currents = lappend(candidate->currents,
									  fit_partition(candidate, members + from, to - from, bytes));
	}
	pfree(members);
}

/* With default options.  With no column or no row, it has no effect on a plan. */
Candidate *
candidate_build(const Rows *rows, List *columns)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "dctsel candidate", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Candidate *candidate = palloc(sizeof(Candidate));
	ListCell *cell;

	*candidate = (Candidate){rows, copyObject(columns_that_fit(columns)),
							 palloc0(sizeof(Definition)), NIL, context};
	candidate->definition->id.relid = RelationGetRelid(rows->table);
	candidate->definition->options = options_default();
	foreach(cell, candidate->columns)
		definition_add(candidate->definition, lfirst(cell));
	definition_finish(candidate->definition);
	if (columns != NIL && rows->n > 0)
		fit_partitions(candidate);
	MemoryContextSwitchTo(caller);
	return candidate;
}

/* It may be NULL. */
void
candidate_free(Candidate *candidate)
{
	if (candidate)
		MemoryContextDelete(candidate->context);
}
