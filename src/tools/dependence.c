/*
 * dependence.c
 *		Finding the groups of columns that depend on each other.
 *
 * Each column is cut into bins of equal rows, and two columns are linked if their bins' mutual
 * information is well above what chance gives.  Links are joined strongest first, as long as a
 * group fits one statistic.
 */
#include "tools/dependence.h"

#include "server/host.h"

#define BINS 16
#define LEAST_INFORMATION 0.004 /* nats */
#define CHANCE_DEVIATIONS 6
#define MOST_STEPS 1e9 /* rows times pairs of columns; beyond it fewer rows are used */

typedef struct Dependence
{
	int first;
	int second;
	double information;
} Dependence;

/* A value that fills a bin by itself shares it with no other. */
static uint8 *
bin_column(const Key *keys, int n)
{
	Key *sorted = memcpy(palloc(n * sizeof(Key)), keys, n * sizeof(Key));
	uint8 *bins = palloc0(n);

	keys_sort(sorted, n);
	for (int b = 1; b < BINS; b++)
	{
		Key edge = sorted[(int64) n * b / BINS];
		bool repeats = edge == sorted[(int64) n * (b - 1) / BINS];

		for (int r = 0; r < n; r++)
			bins[r] += repeats ? keys[r] > edge : keys[r] >= edge;
	}
	pfree(sorted);
	return bins;
}

/* Less its bias; 0 if chance could explain it. */
static double
mutual_information(const uint8 *first, const uint8 *second, int n)
{
	int joint[BINS][BINS] = {{0}};
	double margins[2][BINS] = {{0}};
	double used[2] = {0, 0};
	double information = 0;
	double freedom;

	for (int r = 0; r < n; r++)
		joint[first[r]][second[r]]++;
	for (int i = 0; i < BINS; i++)
		for (int j = 0; j < BINS; j++)
		{
			margins[0][i] += joint[i][j];
			margins[1][j] += joint[i][j];
		}
	for (int i = 0; i < BINS; i++)
	{
		used[0] += margins[0][i] > 0;
		used[1] += margins[1][i] > 0;
		for (int j = 0; j < BINS; j++)
			if (joint[i][j] > 0)
				information +=
					joint[i][j] * log((double) joint[i][j] * n / (margins[0][i] * margins[1][j]));
	}

	/* For independent columns, twice this sum has a chi-squared distribution. */
	freedom = (used[0] - 1) * (used[1] - 1);
	information = 2 * information - freedom;
	return information > CHANCE_DEVIATIONS * sqrt(2 * freedom + 8) ? information / 2 / n : 0;
}

static int
strongest_first(const ListCell *a, const ListCell *b)
{
	double first = ((Dependence *) lfirst(a))->information;
	double second = ((Dependence *) lfirst(b))->information;

	return (first < second) - (first > second);
}

static List *
find_dependences(const Drawn *drawn)
{
	int stride = 1 + (int) (drawn->n * 0.5 * drawn->ncolumns * drawn->ncolumns / MOST_STEPS);
	int n = drawn->n / stride;
	uint8 **bins = palloc(drawn->ncolumns * sizeof(uint8 *));
	List *dependences = NIL;

	for (int c = 0; n > 0 && c < drawn->ncolumns; c++)
	{
		bins[c] = bin_column(drawn->columns[c].keys, n);
		for (int other = 0; other < c; other++)
		{
			Dependence found = {other, c, mutual_information(bins[other], bins[c], n)};

			host_poll();
			if (found.information > LEAST_INFORMATION)
				dependences =
					lappend(dependences, memcpy(palloc(sizeof found), &found, sizeof found));
		}
	}
	list_sort(dependences, strongest_first);
	return dependences;
}

/* ColumnGroups that have no column in common. */
List *
find_groups(const Drawn *drawn)
{
	List *dependences = find_dependences(drawn);
	int *leader = palloc(drawn->ncolumns * sizeof(int));
	int *size = palloc(drawn->ncolumns * sizeof(int));
	List *groups = NIL;
	ListCell *cell;

	for (int c = 0; c < drawn->ncolumns; c++)
	{
		leader[c] = c;
		size[c] = 1;
	}
	foreach(cell, dependences)
	{
		int stays = leader[((Dependence *) lfirst(cell))->first];
		int joins = leader[((Dependence *) lfirst(cell))->second];

		if (stays == joins || size[stays] + size[joins] > MAX_COLUMNS)
			continue;
		size[stays] += size[joins];
		size[joins] = 0;
		for (int c = 0; c < drawn->ncolumns; c++)
			leader[c] = leader[c] == joins ? stays : leader[c];
	}
	for (int first = 0; first < drawn->ncolumns; first++)
	{
		ColumnGroup *group = size[first] > 1 ? palloc0(sizeof(ColumnGroup)) : NULL;

		for (int c = 0; group && c < drawn->ncolumns; c++)
			if (leader[c] == first)
				group->columns[group->ncolumns++] = &drawn->columns[c];
		if (group)
			groups = lappend(groups, group);
	}
	return groups;
}
