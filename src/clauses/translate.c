/*
 * translate.c
 *		Finding the form of a predicate.
 */
#include "clauses/translate.h"

#include "clauses/operand.h"

/* A larger clause is left to PostgreSQL. */
#define MAX_NODES 256

typedef struct PredicateForm
{
	bool (*fits)(const Translator *translator, Node *node);
	Region *(*translate)(Translator *translator, Node *node, bool want);
} PredicateForm;

#define LIST_FORM(fits, translate) {fits, translate},
static const PredicateForm forms[] = {PREDICATE_FORMS(LIST_FORM)};

Region *
translate_predicate(Translator *translator, Node *node, bool want)
{
	check_stack_depth();
	if (--translator->budget < 0)
		return decline(translator, reason_too_large);

	/* A statistic may cover a whole predicate, such as "(paid > due)", as one of its columns. */
	if (translator->expressions == NULL || column_of(translator, node) < 0)
		for (size_t i = 0; i < lengthof(forms); i++)
			if (forms[i].fits(translator, node))
				return forms[i].translate(translator, node, want);
	return restrict_operand(translator, node, keyset_range(want, want));
}

/* The rows on which a clause is true; or NULL, with the translator's reason set. */
Region *
translate_clause(Translator *translator, Node *clause)
{
	int nlinks = translator->links.n;
	Region *region;

	translator->budget = MAX_NODES;
	translator->reason = NULL;
	region = translate_predicate(translator, clause, true);
	if (region)
		return region;
	translator->links.n = nlinks;
	return decline(translator, reason_too_large);
}
