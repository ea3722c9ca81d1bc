/*
 * options.c
 *		A statistic's options, and the text that its definition keeps them in.
 *
 * The text is "name=value" words, with "pair=2:3" for a pair of column positions.  It is in dumps,
 * so every release must read what earlier ones wrote.  Functions here return a hint about what is
 * wrong, or NULL; the planner reads definitions too, and must not fail on a bad one.
 */
#include "catalog/options.h"

#include "lib/stringinfo.h"

const char *const method_names[] = {"blocks", "classic", NULL};
static const char *const zone_names[] = {"reciprocal", "triangular", "spherical", "rectangular",
										 NULL};
static const char *const boolean_names[] = {"false", "true", NULL};

typedef struct OptionRule
{
	const char *name;
	size_t offset;
	const char *const *choices; /* NULL for a number */
	int64 least;
	int64 most;
	bool classic_only;
} OptionRule;

#define OPTION(name) #name, offsetof(Options, name)

static const OptionRule rules[] = {
	{OPTION(method), method_names, 0, 0, false},
	{OPTION(incremental), boolean_names, 0, 0, false},
	{OPTION(budget_kb), NULL, MIN_BUDGET_KB, 4096, false},
	{OPTION(sample_rows), NULL, EVERY_ROW, MAX_ROWS, false},
	{OPTION(zone), zone_names, 0, 0, true},
	{OPTION(coefficients), NULL, 1, MAX_TERMS, true},
	{OPTION(partitions), NULL, 2, MAX_PARTITIONS, true},
	{OPTION(candidates), NULL, 1, MAX_TERMS, true},
	{OPTION(tuned), boolean_names, 0, 0, false},
};

#define FOR_EACH_RULE(rule)                                                                        \
	for (const OptionRule *(rule) = rules; (rule) < rules + lengthof(rules); (rule)++)

static int64 *
field(const Options *options, const OptionRule *rule)
{
	return (int64 *) ((char *) options + rule->offset);
}

Options
options_default(void)
{
	Options options = {0};

	FOR_EACH_RULE(rule)
		*field(&options, rule) = UNSET;
	options.method = METHOD_BLOCKS;
	options.incremental = true;
	return options;
}

static const char *
set_choice(int64 *option, const OptionRule *rule, const char *value)
{
	StringInfoData hint;

	for (int i = 0; rule->choices[i]; i++)
		if (pg_strcasecmp(rule->choices[i], value) == 0)
		{
			*option = i;
			return NULL;
		}
	initStringInfo(&hint);
	appendStringInfo(&hint, "Valid values for %s are", rule->name);
	for (int i = 0; rule->choices[i]; i++)
		appendStringInfo(&hint, " '%s'%c", rule->choices[i], rule->choices[i + 1] ? ',' : '.');
	return hint.data;
}

static const char *
set_number(int64 *option, const OptionRule *rule, const char *value)
{
	char *end;
	int64 number = strtoi64(value, &end, 10);

	if (end == value || *end != '\0' || number < rule->least || number > rule->most)
		return psprintf("Valid values for %s are between " INT64_FORMAT " and " INT64_FORMAT ".%s",
						rule->name, rule->least, rule->most,
						rule->least == EVERY_ROW ? " Zero reads every row." : "");
	*option = number;
	return NULL;
}

static const char *
add_pair(Options *options, const char *value)
{
	char *end;
	long start = strtol(value, &end, 10);
	long finish = *end == ':' ? strtol(end + 1, &end, 10) : 0;

	if (options->npairs == MAX_PAIRS)
		return psprintf("At most %d pairs can be declared.", MAX_PAIRS);
	if (*end != '\0' || Min(start, finish) < 1 || Max(start, finish) > MAX_COLUMNS ||
		start == finish)
		return "A pair is two different columns of the statistic.";
	options->pairs[options->npairs++] = (Link){(int) start - 1, (int) finish - 1};
	return NULL;
}

const char *
options_set(Options *options, const char *name, const char *value)
{
	if (strcmp(name, "pair") == 0)
		return add_pair(options, value);
	FOR_EACH_RULE(rule)
		if (strcmp(rule->name, name) == 0)
			return (rule->choices ? set_choice : set_number)(field(options, rule), rule, value);
	return psprintf("This release has no option \"%s\".", name);
}

const char *
options_conflict(const Options *options)
{
	FOR_EACH_RULE(rule)
		if (rule->classic_only && *field(options, rule) != UNSET &&
			options->method != METHOD_CLASSIC)
			return psprintf("Option %s needs method => 'classic'.", rule->name);
	if (options->npairs > 0 && options->method != METHOD_BLOCKS)
		return "Option pairs needs method => 'blocks'.";
	if (options->candidates != UNSET &&
		(options->coefficients == UNSET || options->candidates < options->coefficients))
		return "Option candidates needs coefficients, and must be at least as large.";
	return NULL;
}

char *
options_to_text(const Options *options)
{
	StringInfoData text;

	initStringInfo(&text);
	FOR_EACH_RULE(rule)
	{
		int64 value = *field(options, rule);

		if (value != UNSET && rule->choices)
			appendStringInfo(&text, " %s=%s", rule->name, rule->choices[value]);
		else if (value != UNSET)
			appendStringInfo(&text, " %s=" INT64_FORMAT, rule->name, value);
	}
	for (int p = 0; p < options->npairs; p++)
		appendStringInfo(&text, " pair=%d:%d", options->pairs[p].start + 1,
						 options->pairs[p].end + 1);
	return pstrdup(text.data + 1);
}

const char *
options_from_text(Options *options, const char *text)
{
	char *rest;

	*options = options_default();
	for (char *word = strtok_r(pstrdup(text), " ", &rest); word; word = strtok_r(NULL, " ", &rest))
	{
		char *value = strchr(word, '=');
		const char *problem;

		if (value == NULL)
			return "Options are written as name=value.";
		*value++ = '\0';
		if ((problem = options_set(options, word, value)) != NULL)
			return problem;
	}
	return options_conflict(options);
}
