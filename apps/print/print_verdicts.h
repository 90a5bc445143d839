/* The records of `reproduce`, laid out like the published tables. */
#ifndef CAIRN_APPS_PRINT_PRINT_VERDICTS_H
#define CAIRN_APPS_PRINT_PRINT_VERDICTS_H

#include <cairn/cairn.h>

/* False after a miss, or if limits kept every figure from being computed. */
bool verdicts_pass(const CairnRecords *records);

/* The records are figures, the counts of tables, or a list of tables. */
void print_verdicts(const CairnRecords *records);

#endif
