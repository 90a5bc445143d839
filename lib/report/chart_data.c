#include "report/chart.h"

#include "report/escape.h"

#include <math.h>

Status chart_write_data(const Chart *chart, Text *csv, Error *error) {
    if (chart_has_rows(chart)) {
        WRITE(csv, "series,%s",
              chart->kind == CHART_BARS ? "setup_s,solve_s" : "lambda_min,lambda_max");
    } else {
        WRITE(csv, "series,");
        TRY(escape_csv(csv, chart->x.label, error));
        WRITE(csv, ",");
        TRY(escape_csv(csv, chart->y.label, error));
    }
    WRITE(csv, ",failure\n");
    for (const Series *line = chart->series; line < chart->series + chart->count; line++) {
        for (const Point *point = line->points; point < line->points + line->count; point++) {
            TRY(escape_csv(csv, line->name, error));
            const double numbers[] = {point->x, point->y};
            for (int k = 0; k < COUNT_OF(numbers); k++) {
                WRITE(csv, ",");
                TRY(isnan(numbers[k]) ? CAIRN_OK : text_append_real(csv, numbers[k], error));
            }
            WRITE(csv, ",");
            TRY(escape_csv(csv, point->failure != NULL ? point->failure : "", error));
            WRITE(csv, "\n");
        }
    }
    return CAIRN_OK;
}
