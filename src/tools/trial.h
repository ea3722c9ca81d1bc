/*
 * trial.h
 *		Trials: random predicates on some columns, with their true and estimated rows.
 */
#ifndef DCTSEL_TRIAL_H
#define DCTSEL_TRIAL_H

#include "tools/draw.h"

/* The quantile of the q-errors that dctsel.suggest() shows. */
#define SHOWN_QUANTILE 0.95

typedef struct Trial
{
	char *predicate;
	Box box; /* its slots are positions in the group */
	double truth;
	double stock;
	double estimate;
} Trial;

/* Some of a sample's columns. */
typedef struct ColumnGroup
{
	int ncolumns;
	const DrawnColumn *columns[MAX_COLUMNS];
	int npairs;
	Pair pairs[MAX_PAIRS];
} ColumnGroup;

extern Sample group_sample(const Drawn *drawn, const ColumnGroup *group);
extern void group_find_pairs(const Drawn *drawn, ColumnGroup *group);
extern List *run_trials(const Drawn *drawn, const ColumnGroup *group, int count);
extern double q_error(double estimate, double truth);
extern void sort_numbers(double *numbers, int n);
extern double quantile_of(double *numbers, int n, double share);
extern double error_quantile(List *trials, bool of_stock, double share);

#endif
