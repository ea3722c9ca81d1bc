/*
 * overlaps.c
 *		"(start, end) OVERLAPS (start, end)", with constants on one side.
 */
#include "clauses/translate.h"

#include "optimizer/optimizer.h"
#include "utils/fmgroids.h"

#include "clauses/constants.h"
#include "clauses/operand.h"

typedef struct Period
{
	Node *start;
	Node *end;
} Period;

static Key
step(Key key, int by)
{
	return key_shift(KEYS_INTEGER, key, by);
}

static Region *
limit_both(Translator *translator, const Period *period, KeySet starts, KeySet ends)
{
	return region_and(restrict_operand(translator, period->start, starts),
					  restrict_operand(translator, period->end, ends));
}

/* OVERLAPS sorts each side's two times, and takes them as half open unless they are equal. */
static Region *
overlapping(Translator *translator, const Period *period, Key from, Key to)
{
	KeySet inside = keyset_range(step(from, 1), step(to, -1));
	Key beyond = Max(to, step(from, 1));
	Region *forward = limit_both(translator, period, keyset_range(KEY_NEG_INF, step(beyond, -1)),
								 keyset_range(step(from, 1), KEY_NAN));
	Region *others = region_join(
		limit_both(translator, period, inside,
				   keyset_union(keyset_range(KEY_NEG_INF, from), keyset_null)),
		limit_both(translator, period, keyset_range(from, from), keyset_range(from, from)));

	others = region_join(others, limit_both(translator, period, keyset_range(beyond, KEY_NAN),
											keyset_range(KEY_NEG_INF, step(beyond, -1))));
	return region_join(region_join(forward, others),
					   limit_both(translator, period, keyset_null, inside));
}

bool
is_overlaps(const Translator *translator, Node *node)
{
	Oid function = function_called(node);

	return function == F_OVERLAPS_TIMESTAMPTZ_TIMESTAMPTZ_TIMESTAMPTZ_TIMESTAMPTZ ||
		   function == F_OVERLAPS_TIMESTAMP_TIMESTAMP_TIMESTAMP_TIMESTAMP ||
		   function == F_OVERLAPS_TIME_TIME_TIME_TIME;
}

Region *
translate_overlaps(Translator *translator, Node *node, bool want)
{
	List *arguments = ((FuncExpr *) node)->args;
	int fixed =
		contain_var_clause(linitial(arguments)) || contain_var_clause(lsecond(arguments)) ? 2 : 0;
	const Const *first = constant_of(translator, list_nth(arguments, fixed));
	const Const *second = constant_of(translator, list_nth(arguments, fixed + 1));
	Period period = {list_nth(arguments, 2 - fixed), list_nth(arguments, 3 - fixed)};
	Region *region;

	if (first == NULL || second == NULL)
		return decline(translator, reason_operator);
	if (translator->need != NEED_NOTHING)
		return limit_both(translator, &period, keyset_empty, keyset_empty);
	if (first->constisnull || second->constisnull)
		return decline(translator, "one of its constants is NULL");
	region = overlapping(translator, &period, Min(constant_key(first), constant_key(second)),
						 Max(constant_key(first), constant_key(second)));
	return want ? region
				: region_and(region_not(region),
							 limit_both(translator, &period, keyset_not_null, keyset_not_null));
}
