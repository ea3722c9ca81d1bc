/*
 * unit.h
 *		What the tests of the mathematics share.  They print TAP.
 */
#ifndef DCTSEL_TEST_UNIT_H
#define DCTSEL_TEST_UNIT_H

#include "spectrum/estimate.h"

#define LENGTH(array) ((int) (sizeof(array) / sizeof((array)[0])))
#define EXPECT(condition) expect(condition, #condition, __FILE__, __LINE__)
#define EXPECT_NEAR(a, b, tolerance) EXPECT(fabs((double) (a) - (double) (b)) <= (tolerance))
#define RUN(test) run_test(test, #test)

/* main.c */
extern void expect(bool holds, const char *text, const char *file, int line);
extern void run_test(void (*test)(void), const char *name);
extern double uniform(void);
extern int below(int n);

/* tables.c */
extern Sample mixed_table(int n);
extern Sample cloud_table(int n, int ncolumns);
extern Points rows_of(const Sample *sample, int first, int end);
extern Spectrum *fit(Sample sample, FitOptions options);
extern Spectrum *stored_and_read(const Spectrum *spectrum);
extern Region *random_box(const Sample *sample);
extern double estimate(const Spectrum *spectrum, const Region *region);
extern double count(const Spectrum *spectrum, const Points *rows, const Region *region);

extern void test_growth(void);
extern void test_census(void);
extern void test_lookups(void);
extern void test_paper(void);
extern void test_regions(void);
extern void test_spectra(void);

#endif
