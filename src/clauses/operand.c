/*
 * operand.c
 *		Finding the form of an operand.
 */
#include "clauses/operand.h"

#include "optimizer/optimizer.h"

#include "clauses/casts.h"
#include "clauses/constants.h"

typedef struct OperandForm
{
	bool (*fits)(const Translator *translator, Node *operand);
	Region *(*restrict_form)(Translator *translator, Node *operand, KeySet set);
} OperandForm;

#define LIST_FORM(fits, restrict_form) {fits, restrict_form},
static const OperandForm forms[] = {OPERAND_FORMS(LIST_FORM)};

Region *
restrict_operand(Translator *translator, Node *operand, KeySet set)
{
	int column = column_of(translator, operand);
	const Const *constant;

	if (column >= 0)
		return region_of(column, set);
	check_stack_depth();
	if (--translator->budget < 0)
		return decline(translator, reason_too_large);
	operand = strip_relabeling(operand);
	if (IsA(operand, Var) || type_of(operand).scale == SCALE_NONE)
		return decline(translator, reason_no_column);
	if (!contain_var_clause(operand))
	{
		constant = constant_of(translator, operand);
		return constant ? region_constant(keyset_contains(set, constant_key(constant))) : NULL;
	}
	for (size_t i = 0; i < lengthof(forms); i++)
		if (forms[i].fits(translator, operand))
			return forms[i].restrict_form(translator, operand, set);
	return decline(translator, reason_operator);
}
