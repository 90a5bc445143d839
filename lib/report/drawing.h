/* Draws the charts of a gallery, and keeps their files. */
#ifndef CAIRN_REPORT_DRAWING_H
#define CAIRN_REPORT_DRAWING_H

#include "report/chart.h"

typedef struct {
    int drawn;
    const char *hint; /* why some figures are missing, or NULL */
} Drawing;

/* Gives each chart its SVG. A gnuplot that is missing or fails is no error, but leaves a hint.
 * Unless `folder` is NULL it is created, and receives each chart's data, script, SVG and PDF. */
Status gallery_draw(Gallery *gallery, const char *folder, Drawing *drawing, Error *error);

#endif
