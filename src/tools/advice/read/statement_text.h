/*
 * statement_text.h
 *		Making the text that pg_stat_statements keeps into a parse tree.
 */
#ifndef DCTSEL_ADVICE_STATEMENT_TEXT_H
#define DCTSEL_ADVICE_STATEMENT_TEXT_H

#include "server/compat.h"

#include "nodes/parsenodes.h"

extern Node *statement_parse(const char *text);
extern List *statement_unqualified_tables(Node *statement);
extern void statement_guess_types(Node *statement);
extern void statement_drop_output(Node *statement);

#endif
