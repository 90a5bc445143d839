/* What all pages share: the style sheet, and the script that sorts their tables. */
#ifndef CAIRN_REPORT_PAGE_FRAME_H
#define CAIRN_REPORT_PAGE_FRAME_H

#include "core/text.h"

/* Leaves the header open, after its title. */
Status page_begin(const char *brand, const char *title, Text *html, Error *error);
Status page_end(Text *html, Error *error);

/* Appends escaped text between two pieces of markup. */
Status html_wrap(Text *html, const char *before, const char *text, const char *after, Error *error);

#endif
