/*
 * json_text.c
 *		Another spelling of a covered jsonb path: "doc #>> '{kind}'" for "doc ->> 'kind'".
 */
#include "clauses/operand.h"

#include "clauses/json_path.h"

bool
is_json_text(const Translator *translator, Node *operand)
{
	return read_json_path(operand).as_text;
}

Region *
restrict_json_text(Translator *translator, Node *operand, KeySet set)
{
	JsonKeyPath path = read_json_path(operand);
	int column = column_of_json_path(translator, &path, false);

	return column >= 0 ? region_of(column, set) : decline(translator, reason_no_column);
}
