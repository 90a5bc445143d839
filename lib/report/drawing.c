#include "report/drawing.h"

#include "core/output_file.h"
#include "report/escape.h"
#include "report/gnuplot.h"
#include "report/script.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

typedef struct {
    Pool *pool;
    Drawing *drawing;
    bool lacks_gnuplot;
    const char *stem; /* of the paths of the present chart, or NULL to keep nothing */
} Easel;

static Status make_folder(const char *folder, Error *error) {
    SCRATCH_POOL(scratch);
    Text path = {.pool = &scratch};
    WRITE(&path, "%s/", folder);
    for (char *slash = strchr(path.chars + 1, '/'); slash != NULL; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        REQUIRE(mkdir(path.chars, 0777) == 0 || errno == EEXIST, CAIRN_ERROR_OUTPUT,
                "cannot create the folder %s: %s", folder, strerror(errno));
        *slash = '/';
    }
    return CAIRN_OK;
}

static Status keep(const Easel *easel, const char *extension, const Text *content, Error *error) {
    SCRATCH_POOL(scratch);
    if (easel->stem == NULL || content->length == 0) {
        return CAIRN_OK;
    }
    Text path = {.pool = &scratch};
    WRITE(&path, "%s.%s", easel->stem, extension);
    return output_file_save(path.chars, content->chars, (size_t)content->length, error);
}

/* Leaves the picture empty if gnuplot does not deliver. */
static Status draw(Easel *easel, const Text *script, Text *picture, Error *error) {
    const Status status = easel->lacks_gnuplot ? CAIRN_OK : gnuplot_run(script, picture, error);
    if (status != CAIRN_ERROR_INAPPLICABLE && status != CAIRN_ERROR_FAILED) {
        return status;
    }
    picture->length = 0;
    easel->lacks_gnuplot = status == CAIRN_ERROR_INAPPLICABLE;
    Text hint = {.pool = easel->pool};
    WRITE(&hint, "Figures are missing: %s.", error->message);
    easel->drawing->hint = hint.chars;
    return CAIRN_OK;
}

static Status draw_chart(Easel *easel, Chart *chart, Error *error) {
    SCRATCH_POOL(scratch);
    Text script = {.pool = &scratch};
    Text svg = {.pool = easel->pool};
    TRY(script_write(chart, PICTURE_SVG, &script, error));
    TRY(draw(easel, &script, &svg, error));
    chart->svg = svg.length > 0 ? svg.chars : NULL;
    easel->drawing->drawn += svg.length > 0;
    if (easel->stem == NULL) {
        return CAIRN_OK;
    }
    Text pdf_script = {.pool = &scratch};
    Text pdf = {.pool = &scratch};
    Text data = {.pool = &scratch};
    TRY(script_write(chart, PICTURE_PDF, &pdf_script, error));
    TRY(draw(easel, &pdf_script, &pdf, error));
    TRY(chart_write_data(chart, &data, error));
    TRY(keep(easel, "svg", &svg, error));
    TRY(keep(easel, "svg.gp", &script, error));
    TRY(keep(easel, "pdf", &pdf, error));
    TRY(keep(easel, "pdf.gp", &pdf_script, error));
    return keep(easel, "csv", &data, error);
}

Status gallery_draw(Gallery *gallery, const char *folder, Drawing *drawing, Error *error) {
    *drawing = (Drawing){0};
    Easel easel = {.pool = gallery->pool, .drawing = drawing};
    if (folder != NULL) {
        TRY(make_folder(folder, error));
    }
    for (int t = 0; t < gallery->count; t++) {
        const Topic *const topic = &gallery->topics[t];
        for (int i = 0; i < topic->count; i++) {
            Text stem = {.pool = gallery->pool};
            if (folder != NULL) {
                WRITE(&stem, "%s/%s-%d", folder, topic->name, i + 1);
            }
            easel.stem = stem.chars;
            TRY(draw_chart(&easel, &topic->charts[i], error));
        }
    }
    return CAIRN_OK;
}
