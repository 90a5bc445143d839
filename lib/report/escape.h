/* Keeps users' text as text in each language that a report is written in. */
#ifndef CAIRN_REPORT_ESCAPE_H
#define CAIRN_REPORT_ESCAPE_H

#include "core/text.h"

/* Appends like printf, or returns from the enclosing function if that fails. */
#define WRITE(text, ...) TRY(text_append(text, error, __VA_ARGS__))

/* For the content of an element, or an attribute in quotes. */
Status escape_html(Text *out, const char *text, Error *error);

/* For a cell of a table. */
Status escape_markdown(Text *out, const char *text, Error *error);
Status escape_latex(Text *out, const char *text, Error *error);

/* A whole field (RFC 4180), with an apostrophe before what a spreadsheet would run as a formula. */
Status escape_csv(Text *out, const char *text, Error *error);

/* A whole string on one line, with its quotes. The terminal must be `noenhanced`. */
Status escape_gnuplot(Text *out, const char *text, Error *error);

#endif
