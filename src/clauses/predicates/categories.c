/*
 * categories.c
 *		Ranges and patterns on enums and text, whose keys are in no order.
 *
 * The test is applied to each of the values, which gives a list of keys.
 */
#include "clauses/predicates/categories.h"

#include "access/htup_details.h"
#include "access/xact.h"
#include "catalog/pg_enum.h"
#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/catcache.h"
#include "utils/fmgrprotos.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "server/guard.h"

typedef struct Matching
{
	const Axis *axis;
	Test test;
	TypedValue value;
	KeyRange *keys;
	int n;
} Matching;

static bool
order_passes(OperatorKind comparison, double order)
{
	return comparison & (order < 0 ? OP_LESS : order > 0 ? OP_GREATER : OP_EQUAL);
}

static Form_pg_enum
member(const CatCList *members, int i)
{
	return (Form_pg_enum) GETSTRUCT(&members->members[i]->tuple);
}

bool
enum_keys(OperatorKind comparison, TypedValue value, KeySet *set)
{
	CatCList *members = SearchSysCacheList1(ENUMTYPOIDNAME, ObjectIdGetDatum(value.type.base));
	KeyRange *keys = palloc(members->n_members * sizeof(KeyRange));
	Form_pg_enum bound = NULL;
	int n = 0;

	for (int i = 0; i < members->n_members; i++)
		if (member(members, i)->oid == DatumGetObjectId(value.datum))
			bound = member(members, i);
	for (int i = 0; bound && i < members->n_members; i++)
		if (order_passes(comparison, member(members, i)->enumsortorder - bound->enumsortorder))
			keys[n++] = (KeyRange){member(members, i)->oid, member(members, i)->oid};
	ReleaseSysCacheList(members);
	*set = keyset_from_ranges(keys, n);
	return bound != NULL;
}

static void
match_labels(void *argument)
{
	Matching *matching = argument;
	const Axis *axis = matching->axis;
	Test test = matching->test;
	FmgrInfo function;

	if (test.kind == OP_PATTERN)
		fmgr_info(get_opcode(test.oid), &function);
	for (int k = 0; k < axis->nknots && key_is_finite(axis->keys[k]); k++)
	{
		Datum label = CStringGetTextDatum(axis->labels[k]);
		bool passes;

		CHECK_FOR_INTERRUPTS();
		if (test.kind == OP_PATTERN)
			passes = DatumGetBool(
				FunctionCall2Coll(&function, test.collation, label, matching->value.datum));
		else
			passes = order_passes(
				test.kind, DatumGetInt32(DirectFunctionCall2Coll(
							   matching->value.type.base == BPCHAROID ? bpcharcmp : bttextcmp,
							   test.collation, label, matching->value.datum)));
		if (passes)
			matching->keys[matching->n++] = (KeyRange){axis->keys[k], axis->keys[k]};
	}
}

static bool
has_label_for_every_key(const Translator *translator, int column)
{
	const Axis *axis = &translator->current.spectrum->axes[column];
	KeyRange *known;

	if (axis->labels == NULL || axis->rest_width > 0)
		return false;
	known = palloc(axis->nknots * sizeof(KeyRange));
	for (int k = 0; k < axis->nknots; k++)
		known[k] = (KeyRange){axis->keys[k], axis->keys[k]};
	return !current_has_points(
		&translator->current, column,
		keyset_subtract(keyset_finite, keyset_from_ranges(known, axis->nknots)));
}

/* Whether text_keys() can be used on a column, which may be -1.  If not, the reason is set. */
bool
knows_every_text(Translator *translator, int column)
{
	if (column < 0)
		return decline(translator, reason_no_column);
	return has_label_for_every_key(translator, column) ||
		   decline(translator, "the statistic does not know the text of all the column's values");
}

bool
text_keys(Translator *translator, int column, Test test, TypedValue value, KeySet *set)
{
	Matching matching = {&translator->current.spectrum->axes[column], test, value};

	matching.keys = palloc(matching.axis->nknots * sizeof(KeyRange));
	if (IsInParallelMode() || run_guarded_read_only(match_labels, &matching))
		return false;
	*set = keyset_from_ranges(matching.keys, matching.n);
	return true;
}
