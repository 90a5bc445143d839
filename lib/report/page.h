/* The report as one HTML page that needs no other file. */
#ifndef CAIRN_REPORT_PAGE_H
#define CAIRN_REPORT_PAGE_H

#include "report/chart.h"
#include "report/page_frame.h"
#include "report/pivot.h"

typedef struct {
    const char *title; /* NULL for that of the study */
    Entries entries;
    Races races;
    const Gallery *gallery;
    const char *hint;   /* or NULL */
    const Pivot *pivot; /* or NULL */
    const char *pivot_value;
    int digits; /* in the pivot table */
} Page;

Status page_write(const Page *page, Text *html, Error *error);

/* Its parts. */
Status page_write_winners(Races races, Text *html, Error *error);
Status page_write_runs(Races races, Text *html, Error *error);
Status page_write_failures(Entries entries, Text *html, Error *error);
Status page_write_pivot(const Pivot *pivot, int digits, Text *html, Error *error);

#endif
