/*
 * json_sample.h
 *		What ANALYZE's sample of some jsonb documents tells beyond the text of their paths.
 */
#ifndef DCTSEL_JSON_SAMPLE_H
#define DCTSEL_JSON_SAMPLE_H

#include "clauses/json_path.h"

extern bool documents_may_be_null(const Translator *translator, Node *document);
extern bool path_has_look_alikes(const Translator *translator, const JsonCondition *condition);

#endif
