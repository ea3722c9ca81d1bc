/*
 * translator.c
 *		Starting a translation, and finding a statistic's columns in a clause.
 */
#include "clauses/translator.h"

#include "nodes/nodeFuncs.h"

const char reason_no_column[] = "it is not on the columns of one statistic";
const char reason_no_value[] = "its value is not known at planning time";
const char reason_operator[] = "its operator or function is not supported";
const char reason_too_large[] = "it is too large";

Region *
decline(Translator *translator, const char *reason)
{
	if (translator->reason == NULL)
		translator->reason = reason;
	return NULL;
}

/* For an operand that is not what a predicate needs. */
Region *
decline_operand(Translator *translator, Node *operand)
{
	return decline(translator,
				   IsA(strip_relabeling(operand), Var) ? reason_no_column : reason_operator);
}

/*
 * For a test that only a share of a region's rows pass, where the statistic cannot tell which. Such
 * a region is loose.  It can stand for a whole clause, but cannot be negated or joined to another.
 */
Region *
share_of_region(Translator *translator, Region *region, double share)
{
	translator->loose = region;
	translator->loose_share = share;
	return region;
}

/* The translator's "current" must be open. */
void
translator_start(Translator *translator, PlannerInfo *root, Index varno)
{
	const Definition *definition = translator->current.definition;

	translator->root = root;
	translator->varno = varno;
	translator->links = links_new(translator->current.spectrum);
	translator->expressions = NULL;
	translator->rehearsing = false;
	translator->wants_lower_bound = false;
	translator->need = NEED_NOTHING;
	for (int c = 0; c < definition->ncolumns; c++)
	{
		if (definition->columns[c].attnum > 0)
			continue;
		if (translator->expressions == NULL)
			translator->expressions = palloc0(MAX_COLUMNS * sizeof(Node *));
		translator->expressions[c] = strip_relabeling(column_on(&definition->columns[c], varno));
	}
}

Node *
strip_relabeling(Node *node)
{
	for (;;)
	{
		if (IsA(node, RelabelType))
			node = (Node *) ((RelabelType *) node)->arg;
		else if (IsA(node, CoerceToDomain))
			node = (Node *) ((CoerceToDomain *) node)->arg;
		else
			return node;
	}
}

/*
 * The node's position in the statistic, or -1.  lower() and upper() of a covered range have none,
 * as the keys of its columns are not quite theirs.
 */
int
column_of(const Translator *translator, Node *node)
{
	const Definition *definition = translator->current.definition;
	const Var *var = (Var *) strip_relabeling(node);

	if (IsA(var, Var) && (Index) var->varno == translator->varno && var->varlevelsup == 0 &&
		var->varattno > 0)
		for (int c = 0; c < definition->ncolumns; c++)
			if (definition->columns[c].attnum == var->varattno)
				return c;
	for (int c = 0; translator->expressions && c < definition->ncolumns; c++)
		if (equal(translator->expressions[c], var) && !column_is_of_range(&definition->columns[c]))
			return c;
	return -1;
}

/*
 * The position of the first column of a covered range, point or shape, or -1.  "part" says which is
 * looked for: PART_RANGE_START, PART_POINT_X or PART_SHAPE_X.  The other columns follow it.
 */
int
first_part_of(const Translator *translator, Node *node, ColumnPart part)
{
	const Definition *definition = translator->current.definition;

	for (int c = 0; translator->expressions && c < definition->ncolumns; c++)
	{
		Column column = definition->columns[c];

		column.expression = translator->expressions[c];
		if (column.part == part && !IsA(column.expression, Const) &&
			equal(strip_relabeling(column_source(&column)), strip_relabeling(node)))
			return c;
	}
	return -1;
}

KeyType
type_of(Node *node)
{
	return key_type(exprType(node));
}

/* As type_of(), but with no look at the catalog for a covered column. */
KeyType
operand_type(const Translator *translator, Node *operand)
{
	int column = column_of(translator, operand);

	return column >= 0 ? translator->current.definition->columns[column].type
					   : type_of(strip_relabeling(operand));
}
