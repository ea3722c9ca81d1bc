/*
 * json_text.c
 *		Another spelling of a covered jsonb path: "doc #>> '{kind}'" for "doc ->> 'kind'", or
 *		"(doc -> 'size')::int" for "(doc ->> 'size')::int".
 */
#include "clauses/operand.h"

#include "clauses/json_path.h"

bool
is_json_text(const Translator *translator, Node *operand)
{
	return read_json_path(operand).as_text || read_json_cast(operand).as_text;
}

Region *
restrict_json_text(Translator *translator, Node *operand, KeySet set)
{
	bool is_text = type_of(operand).scale == SCALE_TEXT;
	JsonKeyPath path = is_text ? read_json_path(operand) : read_json_cast(operand);
	int column = column_of_json_path(translator, &path, !is_text);

	if (column < 0 || (!is_text && translator->current.definition->columns[column].type.base !=
									   type_of(operand).base))
		return decline(translator, reason_no_column);
	return region_of(column, set);
}
