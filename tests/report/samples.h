/* Results files with made-up figures, whose right report is known. */
#ifndef CAIRN_TESTS_REPORT_SAMPLES_H
#define CAIRN_TESTS_REPORT_SAMPLES_H

#include "support/testing.h"

/* A name with all that is special to HTML, gnuplot, LaTeX, Markdown or CSV. */
extern const char awkward_name[];

/* A study of `levels` levels from 1, the contrasts 1, 100 and 10000, and three methods:
 *
 *   method   iterations              setup + solve seconds
 *   gmg      8 + level               0.003 * 8^level
 *   amg      12 + level + k^2        0.006 * 8^level, where contrast = 100^k
 *   `third`  30 * level              0.012 * 8^level; times out at level 2, contrast 10000
 */
const char *sample_study(Pool *pool, int levels, const char *third);

/* Writes lines of JSON in which ' stands for ", adding the format version to each. */
const char *sample_lines(Pool *pool, const char *const *lines);

/* Runs cairn_report with pairs of option and value up to a NULL. */
Status report_on(Pool *pool, const char *path, const char *const *options, const char **text,
                 Error *error);

/* The same, where it must succeed: `REPORT(path, "rows", "refine")`. */
#define REPORT(path, ...) report_text(pool, path, (const char *[]){__VA_ARGS__, NULL})
const char *report_text(Pool *pool, const char *path, const char *const *options);

const char *read_text(Pool *pool, const char *folder, const char *name);
int occurrences(const char *text, const char *part);
void skip_without(const char *program);

#define assert_contains(text, part) check_contains(text, part, __FILE__, __LINE__)
void check_contains(const char *text, const char *part, const char *file, int line);

#endif
