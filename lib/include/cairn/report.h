/* Reports on the records of runs: a page of tables and figures, or a pivot table. */
#ifndef CAIRN_REPORT_H
#define CAIRN_REPORT_H

#include <cairn/options.h>
#include <cairn/record.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Reads results files and writes the report to the file "out". Appends one record with `runs`,
 * `unsolved`, `figures` and `out`; without "out" its field `text` holds the report. Figures are
 * drawn by gnuplot; if that is missing, the listener gets a note and the tables still come. */
CAIRN_EXPORT CairnStatus cairn_report_options(CairnOptions **options, CairnError *error);
CAIRN_EXPORT CairnStatus cairn_report(const char *const *paths, int path_count,
                                      const CairnOptions *options, CairnRecords *records,
                                      CairnError *error);

/* Finds the races among the records of runs, as the page does. Each finisher that has a rival gains
 * `method`, its name in the report, and `place`, `relative_time`, `tied` and `tied_with`. */
CAIRN_EXPORT CairnStatus cairn_report_rank(CairnRecords *records, CairnError *error);

#ifdef __cplusplus
}
#endif

#endif
