/*
 * offset.h
 *		An operand with a constant added or subtracted, or subtracted from a constant.
 */
#ifndef DCTSEL_OFFSET_H
#define DCTSEL_OFFSET_H

#include "clauses/operand.h"

typedef struct OffsetOperand
{
	Node *operand;
	bool negated; /* the operand is subtracted from the constant */
	bool isnull;  /* the constant is NULL, and the rest is zero */
	int months;	  /* of an interval that is added to a date or a timestamp, in this order */
	int days;
	Key amount; /* all else that is added, in the operand's unit; microseconds of an interval */
} OffsetOperand;

extern bool read_offset(Translator *translator, Node *node, OffsetOperand *offset);

#endif
