/*
 * json_path.h
 *		The place in a jsonb document that an expression reads or a clause tests.
 *
 * "doc -> 'a' ->> 'b'", "doc #>> '{a,b}'" and "doc['a'] ->> 'b'" all read the same path: the keys a
 * and b, in the document "doc".
 */
#ifndef DCTSEL_JSON_PATH_H
#define DCTSEL_JSON_PATH_H

#include "clauses/operators.h"
#include "clauses/translator.h"

#include "utils/jsonb.h"

typedef struct JsonKeyPath
{
	Node *document;
	List *keys;	  /* C strings, the outermost first */
	bool as_text; /* the value is read as text, not as jsonb */
} JsonKeyPath;

/* That the value at a path equals another, or contains it. */
typedef struct JsonCondition
{
	JsonKeyPath path;
	JsonbValue value;
	bool contains; /* as "@>" tests */
} JsonCondition;

extern JsonKeyPath read_json_path(Node *node);
extern JsonKeyPath read_json_cast(Node *node);
extern bool json_path_is_within(const JsonKeyPath *inner, const JsonKeyPath *outer);
extern JsonKeyPath json_path_of_column(const Translator *translator, int column, bool or_cast);
extern int column_of_json_path(const Translator *translator, const JsonKeyPath *path, bool or_cast);
extern List *json_conditions(Node *operand, OperatorKind kind, Jsonb *constant);
extern bool json_value_meets(JsonbValue *value, const JsonCondition *condition);

#endif
