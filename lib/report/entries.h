/* From records to entries that know their method, their problem and whom they race. */
#ifndef CAIRN_REPORT_ENTRIES_H
#define CAIRN_REPORT_ENTRIES_H

#include "report/entry.h"

/* The entries borrow from the array, in which each must be the record of a run. */
Status entries_create(Pool *pool, const json_t *records, Entries *entries, Error *error);

#endif
