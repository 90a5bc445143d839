/* Runs gnuplot, found on PATH, without a shell and without the user's start-up file. */
#ifndef CAIRN_REPORT_GNUPLOT_H
#define CAIRN_REPORT_GNUPLOT_H

#include "core/text.h"

/* `picture` receives what the script draws to standard output. The status is
 * CAIRN_ERROR_INAPPLICABLE if gnuplot is not installed, and CAIRN_ERROR_FAILED if it fails. */
Status gnuplot_run(const Text *script, Text *picture, Error *error);

#endif
