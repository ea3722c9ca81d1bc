/*
 * subject.c
 *		Sampling a table for its subjects, and finding the columns that each one needs covered.
 */
#include "tools/advice/subject.h"

#include "access/htup_details.h"
#include "catalog/pg_statistic.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"
#include "utils/rls.h"
#include "utils/syscache.h"

#include "catalog/access.h"
#include "catalog/columns.h"
#include "clauses/translator.h"
#include "planner/tables/heap_order.h"
#include "tools/advice/trust.h"

#define FEW_VALUES 100

typedef struct Vetting
{
	Relation table;
	Oid runs_as;
	Bitmapset *attributes; /* of the expressions that passed */
	bool is_denied;		   /* one did not, for lack of rights */
} Vetting;

bool
subject_asks_anything(const Subject *subject)
{
	return subject->use->relid >= FirstNormalObjectId &&
		   (subject->use->filters || subject->use->grouped || subject->keys);
}

/* A statement of the workload was parsed under another lock, so its columns may have changed. */
static bool
has_columns(Relation table, Node *expression)
{
	List *vars = pull_var_clause(expression, 0);
	ListCell *cell;

	foreach(cell, vars)
	{
		const Var *var = lfirst(cell);
		Node *stored = var->varattno <= RelationGetNumberOfAttributes(table)
						   ? column_of_attribute(table, var->varattno).expression
						   : NULL;

		if (stored == NULL || exprType(stored) != var->vartype)
			return false;
	}
	return true;
}

static bool
passes(Vetting *vetting, Node *expression)
{
	Oid relid = RelationGetRelid(vetting->table);
	Bitmapset *attributes = NULL;

	if (!has_columns(vetting->table, expression) ||
		(OidIsValid(vetting->runs_as) && !expression_is_trusted(expression, vetting->runs_as)))
		return false;
	pull_varattnos(expression, 1, &attributes);
	if (check_enable_rls(relid, InvalidOid, true) == RLS_ENABLED ||
		!may_read_columns(GetUserId(), relid, relid, attributes))
	{
		vetting->is_denied = true;
		return false;
	}
	vetting->attributes = bms_add_members(vetting->attributes, attributes);
	return true;
}

static List *
those_that_pass(Vetting *vetting, List *expressions)
{
	List *passed = NIL;
	ListCell *cell;

	foreach(cell, expressions)
		if (passes(vetting, lfirst(cell)))
			passed = lappend(passed, lfirst(cell));
	return passed;
}

/* By ANALYZE's correlation.  0 for a column with few values, which seems to follow any order. */
static double
how_well_it_follows_heap(Relation table, AttrNumber attnum)
{
	HeapTuple tuple = SearchSysCache3(STATRELATTINH, ObjectIdGetDatum(RelationGetRelid(table)),
									  Int16GetDatum(attnum), BoolGetDatum(false));
	double correlation = 0;
	double distinct;
	AttStatsSlot slot;

	if (!HeapTupleIsValid(tuple))
		return 0;
	distinct = ((Form_pg_statistic) GETSTRUCT(tuple))->stadistinct;
	if ((distinct < 0 || distinct > FEW_VALUES) &&
		get_attstatsslot(&slot, tuple, STATISTIC_KIND_CORRELATION, InvalidOid,
						 ATTSTATSSLOT_NUMBERS))
	{
		correlation = slot.nnumbers > 0 ? fabsf(slot.numbers[0]) : 0;
		free_attstatsslot(&slot);
	}
	ReleaseSysCache(tuple);
	return correlation;
}

/* Such as a serial key.  It tells the planner where a sequential scan will meet its rows. */
static Node *
find_heap_order(Vetting *vetting)
{
	double best = LEAST_CORRELATION;
	Node *found = NULL;

	for (int attnum = 1; attnum <= RelationGetNumberOfAttributes(vetting->table); attnum++)
	{
		Column column = column_of_attribute(vetting->table, (AttrNumber) attnum);
		double correlation = scale_has_distance(column.type.scale)
								 ? how_well_it_follows_heap(vetting->table, column.attnum)
								 : 0;

		if (correlation > best)
		{
			best = correlation;
			found = column.expression;
		}
	}
	return found && passes(vetting, found) ? found : NULL;
}

static void
warn_if_never_analyzed(const Rows *rows)
{
	if (rows->n > 0 && rows->table->rd_rel->reltuples < 0 &&
		rows->table->rd_rel->relkind != RELKIND_PARTITIONED_TABLE)
		ereport(NOTICE,
				errmsg("\"%s\" has never been analyzed", RelationGetRelationName(rows->table)),
				errhint("Run ANALYZE first. That alone may correct its estimates."));
}

/*
 * Gives the subjects, which are all on this table, one sample.  It takes from them whatever the
 * user may not read and, if "runs_as" is valid, whatever that role should not run.  Returns false
 * if the user's rights leave nothing.
 */
bool
subjects_sample(Relation table, List *subjects, Oid runs_as)
{
	Vetting vetting = {table, runs_as};
	const Rows *rows;
	ListCell *cell;

	foreach(cell, subjects)
	{
		Subject *subject = lfirst(cell);
		TableUse *use = subject->use;

		use->filters = those_that_pass(&vetting, use->filters);
		subject->keys = those_that_pass(&vetting, subject->keys);
		if (use->grouped && !passes(&vetting, (Node *) use->grouped))
			use->grouped = NIL;
		if (use->order && !passes(&vetting, use->order))
			*use =
				(TableUse){.relid = use->relid, .filters = use->filters, .grouped = use->grouped};
		if (use->limit > 0 && use->order == NULL && use->filters != NIL)
			subject->heap_order = find_heap_order(&vetting);
	}
	if (bms_is_empty(vetting.attributes))
		return !vetting.is_denied;
	rows = rows_sample(table, vetting.attributes);
	warn_if_never_analyzed(rows);
	foreach(cell, subjects)
		((Subject *) lfirst(cell))->rows = rows;
	return true;
}

const Question *
subject_question(Subject *subject)
{
	if (subject->question == NULL)
		subject->question = question_on_filters(subject->rows, subject->use);
	return subject->question;
}

static int
clauses_claimed_with(const Subject *subject, List *columns)
{
	Candidate *candidate = candidate_build(subject->rows, columns);
	int claimed = question_judge(subject->question, candidate->currents).claimed;

	candidate_free(candidate);
	return claimed;
}

/*
 * Starts from every choice, and drops each without which as many clauses are estimated.  The
 * expressions go first, since a plain column serves more queries and costs writers less.
 */
static List *
find_filter_columns(Subject *subject)
{
	const Choices *choices = &subject_question(subject)->choices;
	List *arguments = list_difference(choices->arguments, choices->operands);
	List *columns = columns_that_fit(
		list_concat(list_concat_copy(choices->operands, arguments), choices->expressions));
	List *doubtful = list_concat_copy(choices->expressions, choices->expressions ? arguments : NIL);
	int claimed = choices->arguments && doubtful ? clauses_claimed_with(subject, columns) : 0;
	ListCell *cell;

	foreach(cell, claimed > 0 ? doubtful : NIL)
	{
		List *fewer = list_difference(columns, list_make1(lfirst(cell)));

		if (list_length(fewer) < list_length(columns) &&
			clauses_claimed_with(subject, fewer) >= claimed)
			columns = fewer;
	}
	return columns;
}

/* Those of its filters, the one that it is sorted by, and if asked its join keys. */
List *
subject_columns(Subject *subject, bool with_keys)
{
	Node *order = subject->use->order ? strip_relabeling(subject->use->order) : subject->heap_order;
	List *columns;

	if (!subject->has_filter_columns)
		subject->filter_columns = find_filter_columns(subject);
	subject->has_filter_columns = true;
	columns = list_concat_copy(subject->filter_columns, with_keys ? subject->keys : NIL);
	if (columns != NIL && order && can_be_column(order))
		columns = lappend(columns, order);
	return columns_that_fit(columns);
}
