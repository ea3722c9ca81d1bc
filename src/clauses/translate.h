/*
 * translate.h
 *		Translating a clause into a region of one statistic.
 *
 * SQL's logic has three values, so a clause is translated for the one that is wanted: the rows on
 * which it is true, or those on which it is false.  Functions return NULL, or false, for what they
 * cannot translate, and the first reason given is kept for dctsel.explain().
 */
#ifndef DCTSEL_TRANSLATE_H
#define DCTSEL_TRANSLATE_H

#include "server/compat.h"

#include "nodes/pathnodes.h"

#include "store/current.h"

typedef struct Translator
{
	PlannerInfo *root;
	Index varno;
	Current current;
	Links links;
	Node **expressions; /* by column, if the statistic has any */
	int budget;			/* nodes left for the clause */
	const char *reason;
} Translator;

/* The comparisons are sets of the first three, so that they can be negated and commuted. */
typedef enum OperatorKind
{
	OP_OTHER = 0,
	OP_LESS = 1,
	OP_EQUAL = 2,
	OP_GREATER = 4,
	OP_ANY_ORDER = 7,
	OP_PLUS,
	OP_MINUS,
	OP_CONTAINS,
	OP_CONTAINED,
	OP_OVERLAPS,
	OP_DISTANCE,
	OP_PATTERN,
	OP_SUBNET,
	OP_SUBNET_OR_EQUAL,
	OP_SUPERNET,
	OP_SUPERNET_OR_EQUAL
} OperatorKind;

/* An operator as it applies to an operand on its left and a constant on its right. */
typedef struct Test
{
	OperatorKind kind;
	Oid oid; /* for a pattern */
	Oid collation;
} Test;

/* A value that is not NULL. */
typedef struct TypedValue
{
	KeyType type;
	Datum datum;
} TypedValue;

static inline bool
is_comparison(OperatorKind kind)
{
	return kind > OP_OTHER && kind < OP_ANY_ORDER;
}

extern const char reason_no_column[];
extern const char reason_no_value[];
extern const char reason_operator[];
extern const char reason_too_large[];

/* translate.c */
extern void translator_start(Translator *translator, PlannerInfo *root, Index varno);
extern Region *translate_clause(Translator *translator, Node *clause);
extern Region *decline(Translator *translator, const char *reason);

/* operators.c */
extern OperatorKind operator_kind(Oid oid);
extern OperatorKind operator_commuted(OperatorKind kind);

/* constants.c */
extern Node *strip_relabeling(Node *node);
extern Const *constant_of(Translator *translator, Node *node);
extern Key constant_key(const Const *constant);

/* operands.c */
extern int column_of(const Translator *translator, Node *node);
extern int column_under_casts(const Translator *translator, Node *node);
extern Region *restrict_operand(Translator *translator, Node *operand, KeySet set);

/* offsets.c */
extern bool is_arithmetic(Node *node);
extern Region *restrict_arithmetic(Translator *translator, const OpExpr *sum, KeySet set);
extern Region *restrict_difference(Translator *translator, Node *end, Node *start, KeySet set);

/* casts.c */
extern KeyType type_of(Node *node);
extern Node *cast_argument(Node *node);
extern bool cast_keeps_order(KeyType from, KeyType to);
extern Key first_key_cast_to(Scale from, Scale to, Key bound);
extern KeySet keys_before_cast(Scale from, Scale to, KeySet set);
extern KeySet keys_before_rounding(Scale scale, int32 typmod, KeySet set);
extern KeySet keys_before_months(int months, KeySet set);

/* compare.c */
extern Region *translate_test(Translator *translator, Test test, List *sides, bool want);
extern Region *translate_list(Translator *translator, const ScalarArrayOpExpr *list, bool want);
extern Region *translate_distinct(Translator *translator, const DistinctExpr *clause, bool want);
extern Region *translate_rows(Translator *translator, const RowCompareExpr *clause, bool want);

/* categories.c */
extern bool enum_keys(OperatorKind comparison, TypedValue value, KeySet *set);
extern bool text_keys(Translator *translator, Node *operand, Test test, TypedValue value,
					  KeySet *set);

/* ranges.c */
extern Region *translate_range_test(Translator *translator, OperatorKind kind, Node *operand,
									const Const *constant, bool want);
extern Region *translate_overlaps(Translator *translator, const FuncExpr *call, bool want);

/* geometry.c */
extern Region *translate_point_in(Translator *translator, Node *point, const Const *shape,
								  bool want);
extern Region *restrict_distance(Translator *translator, List *points, KeySet distances);

#endif
