/*
 * json_keys.h
 *		The keys of jsonb columns: those that a filter tests, and those that documents have.
 */
#ifndef DCTSEL_JSON_KEYS_H
#define DCTSEL_JSON_KEYS_H

#include "tools/advice/rows.h"

extern List *json_extractions(Node *expression);
extern List *json_common_keys(const Rows *rows, Node *documents);
extern bool json_has_number(Datum document, const char *key);
extern Datum json_part(Datum document, const char *key);

#endif
