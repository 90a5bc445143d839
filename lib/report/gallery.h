#ifndef CAIRN_REPORT_GALLERY_H
#define CAIRN_REPORT_GALLERY_H

#include "report/chart.h"

/* Has every chart that the entries support. */
Status gallery_create(Pool *pool, Entries entries, Races races, int most_charts, Gallery *gallery,
                      Error *error);

#endif
