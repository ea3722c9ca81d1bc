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

static Region *
translate_once(Translator *translator, Node *clause, bool rehearsing)
{
	Region *region;

	translator->budget = MAX_NODES;
	translator->rehearsing = rehearsing;
	translator->need = NEED_NOTHING;
	translator->loose = NULL;
	region = translate_predicate(translator, clause, true);
	translator->rehearsing = false;
	if (translator->loose && translator->loose != region)
		return decline(translator, "it combines a test that the statistic decides only in part");
	return region;
}

/*
 * The rows on which a clause is true; or NULL, with the translator's reason set.  If the
 * translator's "loose" is then set, the clause is true on only "loose_share" of those rows.
 *
 * A stable function may be slow, so it is called only for a clause that can be used.  To find that
 * out, the clause is first rehearsed with NULL in the function's place.  Every form must therefore
 * look at its operands even if a constant is NULL.  Most clauses have no such function, and then
 * the rehearsal's result is the real one.
 */
Region *
translate_clause(Translator *translator, Node *clause)
{
	int nlinks = translator->links.n;
	Region *region;

	translator->reason = NULL;
	region = translate_once(translator, clause, true);
	if (region && translator->need == NEED_UNKNOWN)
		region = decline(translator, reason_no_value);
	else if (region && translator->need == NEED_EVALUATION)
		region = translate_once(translator, clause, false);
	if (region)
		return region;
	translator->links.n = nlinks;
	return decline(translator, reason_too_large);
}
