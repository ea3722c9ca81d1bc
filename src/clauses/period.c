/*
 * period.c
 *		A range as a start and an end: a covered range, or a constructor such as tsrange(a, b).
 */
#include "clauses/period.h"

#include "access/transam.h"
#include "utils/builtins.h"

#include "catalog/range_keys.h"
#include "clauses/constants.h"

static bool
is_constructor(const FuncExpr *call)
{
	return IsA(call, FuncExpr) && call->funcid < FirstGenbkiObjectId &&
		   list_length(call->args) >= 2 &&
		   type_of(linitial(call->args)).base == range_element_type(call->funcresulttype);
}

/* Returns false if the operand is neither. */
bool
read_period(Translator *translator, Node *operand, Period *period)
{
	const FuncExpr *call = (FuncExpr *) strip_relabeling(operand);
	int start = first_part_of(translator, operand, PART_RANGE_START);
	const char *bounds = "[)";

	if (start >= 0)
	{
		*period = (Period){.start_column = start, .end_column = start + 1, .open_end = true};
		return true;
	}
	if (!is_constructor(call))
		return false;
	if (list_length(call->args) == 3)
	{
		const Const *flags = constant_of(translator, lthird(call->args));

		/* With NULL the constructor raises an error, so any bounds will do. */
		if (flags == NULL)
			return false;
		bounds = flags->constisnull ? bounds : TextDatumGetCString(flags->constvalue);
	}
	*period = (Period){linitial(call->args),
					   lsecond(call->args),
					   column_of(translator, linitial(call->args)),
					   column_of(translator, lsecond(call->args)),
					   bounds[0] == '(',
					   bounds[0] && bounds[1] == ')'};
	return true;
}
