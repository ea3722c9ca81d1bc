/*
 * parse.h
 *		Parsing SQL that a user passed as a function's argument.
 */
#ifndef DCTSEL_PARSE_H
#define DCTSEL_PARSE_H

#include "server/compat.h"

#include "nodes/parsenodes.h"

extern void point_errors_at(ErrorContextCallback *callback, const char *text);
extern Node *parse_one_expression(const char *text);
extern bool is_query(const Node *statement);
extern RawStmt *parse_one_query(const char *text);

#endif
