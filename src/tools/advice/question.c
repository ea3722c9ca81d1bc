/*
 * question.c
 *		Asking the planner for rows that a sample can count, with and without candidates.
 */
#include "tools/advice/question.h"

#include "tools/advice/invent.h"
#include "tools/advice/probes.h"
#include "tools/advice/values.h"
#include "tools/trial.h"

#define FILTER_EXAMPLES 40
#define JOIN_EXAMPLES 8

/* Among many invented values some are always unlucky, so those must be off by more. */
#define TOLERANCE_GIVEN 1.5
#define TOLERANCE_INVENTED 2

/* A statistic must cut the error by this factor, and by at least this power of itself. */
#define LEAST_GAIN 1.35
#define LEAST_GAIN_POWER 0.25

/* The share of examples whose plan must change. */
#define LEAST_CHANGED 0.2

typedef struct Example
{
	Query *probe;
	Query *early_stop; /* the same with its ORDER BY and LIMIT, or NULL */
	Count count;
} Example;

/* A table that has grown since it was analyzed misleads the planner, but not about its filters. */
static double
scale_of(const Rows *rows)
{
	double assumed = plan_with(probe_filters(RelationGetRelid(rows->table), NIL), NIL).scanned_rows;

	return assumed >= 1 ? rows->table_rows / assumed : 1;
}

static Question *
question_new(bool is_invented, double scale)
{
	Question *question = palloc0(sizeof(Question));

	question->tolerance = is_invented ? TOLERANCE_INVENTED : TOLERANCE_GIVEN;
	question->scale = scale;
	return question;
}

static void
add_example(Question *question, Example example)
{
	question->examples =
		lappend(question->examples, memcpy(palloc(sizeof example), &example, sizeof example));
	question->most_rows = Max(question->most_rows, example.count.likely);
}

/* It has no example if the table has no filter that can be given values. */
Question *
question_on_filters(const Rows *rows, const TableUse *use)
{
	bool is_invented = has_unknown((Node *) use->filters);
	Question *question = question_new(is_invented, scale_of(rows));
	Inventor inventor = {.around.rows = rows};
	ListCell *cell;

	foreach(cell, use->filters)
		choices_add(&question->choices, lfirst(cell), false);
	for (int i = 0; rows->n > 0 && i < (is_invented ? FILTER_EXAMPLES : 1); i++)
	{
		List *filters = invent_values(&inventor, use->filters);

		question->lacks_values |= list_length(filters) < list_length(use->filters) && i == 0;
		foreach(cell, filters)
			choices_add(&question->choices, lfirst(cell), true);
		if (filters != NIL)
			add_example(question,
						(Example){probe_filters(use->relid, filters),
								  use->limit > 0 ? probe_early_stop(use, filters) : NULL,
								  count_filtered(rows, filters,
												 is_invented ? inventor.around.centre : -1)});
	}
	return question;
}

/* It has no example if one of the tables is empty. */
Question *
question_on_join(const JoinTree *tree)
{
	int n = list_length(tree->uses);
	Inventor *inventors = palloc(n * sizeof(Inventor));
	bool is_invented = false;
	bool has_rows = true;
	double scale = 1;
	Question *question;

	for (int t = 0; t < n; t++)
	{
		const Rows *rows = list_nth(tree->rows, t);

		inventors[t] = (Inventor){.around = {.rows = rows, .random = t}};
		is_invented |= has_unknown((Node *) ((TableUse *) list_nth(tree->uses, t))->filters);
		has_rows &= rows->n > 0;
		scale *= scale_of(rows);
	}
	question = question_new(is_invented, scale);
	question->is_join = true;
	for (int i = 0; has_rows && i < (is_invented ? JOIN_EXAMPLES : 1); i++)
	{
		List *filters = NIL;

		for (int t = 0; t < n; t++)
			filters =
				lappend(filters, invent_values(&inventors[t],
											   ((TableUse *) list_nth(tree->uses, t))->filters));
		add_example(question, (Example){probe_join(tree->uses, filters, tree->joins), NULL,
										count_joined(tree, filters)});
	}
	return question;
}

/* With the statistics that exist, and these Currents too. */
Verdict
question_judge(const Question *question, List *currents)
{
	int n = list_length(question->examples);
	int worst = (n + 3) / 4;
	double errors[FILTER_EXAMPLES];
	double q_errors[FILTER_EXAMPLES];
	Verdict verdict = {1, 1, 0};

	for (int i = 0; i < n; i++)
	{
		const Example *example = list_nth(question->examples, i);
		Planned planned = plan_with(example->probe, currents);
		double estimate =
			question->scale * (question->is_join ? planned.result_rows : planned.scanned_rows);

		errors[i] = count_distance(example->count, estimate);
		q_errors[i] = count_q_error(example->count, estimate);
		verdict.claimed += planned.claimed;
	}
	if (n == 0)
		return verdict;
	verdict.q_error = quantile_of(q_errors, n, SHOWN_QUANTILE);
	sort_numbers(errors, n);
	for (int i = n - worst; i < n; i++)
		verdict.error *= pow(errors[i], 1.0 / worst);
	return verdict;
}

bool
question_is_corrected(const Question *question, Verdict before, Verdict after)
{
	return before.error >= question->tolerance &&
		   before.error / after.error >= Max(LEAST_GAIN, pow(before.error, LEAST_GAIN_POWER));
}

/* Whether the Currents change how a scan that may stop early is planned. */
bool
question_gets_other_plan(const Question *question, List *currents)
{
	int changed = 0;
	ListCell *cell;

	foreach(cell, question->examples)
	{
		const Query *query = ((Example *) lfirst(cell))->early_stop;

		changed += query && plans_differ(plan_with(query, NIL), plan_with(query, currents));
	}
	return changed > 0 && changed >= LEAST_CHANGED * list_length(question->examples);
}
