/*
 * ddl.h
 *		Keeping statistics in step with what DDL does to their tables.
 */
#ifndef DCTSEL_DDL_H
#define DCTSEL_DDL_H

extern void ddl_init(void);

#endif
