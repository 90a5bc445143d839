/* A chart as a gnuplot script, and its data as CSV. */
#ifndef CAIRN_REPORT_SCRIPT_H
#define CAIRN_REPORT_SCRIPT_H

#include "report/chart.h"

typedef enum { PICTURE_SVG, PICTURE_PDF } PictureFormat;

/* The script holds its own data, and draws to standard output. */
Status script_write(const Chart *chart, PictureFormat format, Text *script, Error *error);

Status script_write_data(const Chart *chart, Text *csv, Error *error);

#endif
