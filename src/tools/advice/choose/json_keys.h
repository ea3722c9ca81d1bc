/*
 * json_keys.h
 *		The keys of jsonb columns: those that a filter tests, and those that documents have.
 */
#ifndef DCTSEL_ADVICE_JSON_KEYS_H
#define DCTSEL_ADVICE_JSON_KEYS_H

#include "server/compat.h"

#include "utils/rel.h"

extern List *json_extractions(Node *expression);
extern bool json_has_unknown_key(Node *expression);
extern List *json_guessed_extractions(Relation table, Node *expression);

#endif
