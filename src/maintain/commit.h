/*
 * commit.h
 *		Writing a transaction's journal to the store as it commits.
 */
#ifndef DCTSEL_COMMIT_H
#define DCTSEL_COMMIT_H

extern void commit_init(void);

#endif
