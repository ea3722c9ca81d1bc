/*
 * json_sample.h
 *		What ANALYZE's sample of some jsonb documents tells beyond the text of their paths.
 */
#ifndef DCTSEL_JSON_SAMPLE_H
#define DCTSEL_JSON_SAMPLE_H

#include "clauses/json_path.h"

/* One of the documents in PostgreSQL's statistics. */
typedef struct SampledDocument
{
	Jsonb *document;
	double share; /* of the table's rows that it stands for */
} SampledDocument;

typedef struct JsonSample
{
	List *documents; /* SampledDocuments */
	MemoryContext caller;
} JsonSample;

extern JsonSample json_sample_begin(const Translator *translator, Node *document);
extern void json_sample_end(JsonSample sample);
extern bool json_value_at(Jsonb *document, const JsonKeyPath *path, JsonbValue *value);
extern bool documents_may_be_null(const Translator *translator, Node *document);
extern bool path_has_look_alikes(const Translator *translator, const JsonCondition *condition);

#endif
