/* The records of `reproduce`, laid out like the published tables. */
#ifndef CAIRN_APPS_PRINT_PRINT_VERDICTS_H
#define CAIRN_APPS_PRINT_PRINT_VERDICTS_H

#include <cairn/cairn.h>

typedef struct {
    int ok;
    int shown;
    int not_run;
    int missed;
} Tally;

/* Over the records from `first` up to `end`. */
Tally tally_verdicts(const CairnRecords *records, int first, int end);

/* Records without verdicts are a list of tables. */
void print_verdicts(const CairnRecords *records);

#endif
