/* A chart as a gnuplot script. */
#ifndef CAIRN_REPORT_SCRIPT_H
#define CAIRN_REPORT_SCRIPT_H

#include "report/chart.h"

typedef enum { PICTURE_SVG, PICTURE_PDF } PictureFormat;

/* The script holds its own data, and draws to standard output. */
Status script_write(const Chart *chart, PictureFormat format, Text *script, Error *error);

#endif
