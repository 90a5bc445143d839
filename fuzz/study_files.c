/* Study files up to their grids, and results files up to the page. Nothing here opens a file that
 * the input names, or starts gnuplot. */
#include "fuzz.h"

#include "report/page.h"
#include "report/script.h"
#include "run/records/results.h"
#include "study/file/values.h"
#include "study/published/figures.h"

#include <string.h>

static Status expand(const StudySection *section, const Figures *figures, int row, Error *error) {
    SCRATCH_POOL(scratch);
    GridPoints grid;
    TRY(grid_expand(&scratch, row < 0 ? section : &figures->rows[row].settings, &grid, error));
    PROMISE(grid.count >= 1 && grid.count <= MOST_RUNS);
    for (int i = 0; i < MIN(grid.count, 20); i++) {
        const GridPoint *const point = &grid.points[i];
        const int column = figures_column(figures, point);
        if (row >= 0) {
            PROMISE(column >= 0 && column < figures->column_names.count);
            condition_holds(&figures->quick, point, figures_at(figures, row, column, 0));
        }
        const Choice *const time = point_find(point, "time-limit");
        const Choice *const memory = point_find(point, "memory-limit");
        double amount = 0;
        PROMISE(time == NULL || value_to_seconds(time->line.value, &amount, error) || amount > 0);
        PROMISE(memory == NULL || value_to_bytes(memory->line.value, &amount, error) || amount > 0);
    }
    return CAIRN_OK;
}

Status fuzz_study(Pool *pool, InputFile input, Error *error) {
    StudyFile file;
    fuzz_save(input.path, input.bytes, input.size);
    TRY(study_file_read(pool, input.path, &file, error));
    PROMISE(file.count >= 1);
    for (int i = 0; i < file.count; i++) {
        Figures figures = {0};
        TRY(figures_read(pool, &file.sections[i], &figures, error));
        TRY(expand(&file.sections[i], &figures, figures.row_count - 1, error));
    }
    return check_parameters_used(&file, error);
}

static Status write_charts(const Gallery *gallery, Text *text, Error *error) {
    for (int topic = 0; topic < gallery->count; topic++) {
        for (int i = 0; i < gallery->topics[topic].count; i++) {
            TRY(script_write(&gallery->topics[topic].charts[i], PICTURE_SVG, text, error));
            TRY(chart_write_data(&gallery->topics[topic].charts[i], text, error));
        }
    }
    return CAIRN_OK;
}

static Status write_report(Pool *pool, Entries entries, Error *error) {
    Gallery gallery;
    Pivot pivot;
    Page page = {.entries = entries, .gallery = &gallery, .digits = 3};
    Text html = {.pool = pool};
    Text rest = {.pool = pool};
    TRY(races_create(pool, entries, &page.races, error));
    TRY(gallery_create(pool, entries, page.races, 2, &gallery, error));
    TRY(write_charts(&gallery, &rest, error));
    TRY(page_write(&page, &html, error));
    /* The seeds have this tag in their texts. */
    PROMISE(strstr(html.chars, "<blink") == NULL);
    TRY(pivot_create(pool, entries, &(PivotRequest){"case", "method", "iterations", COMBINE_MEDIAN},
                     &pivot, error));
    TRY(pivot_write_markdown(&pivot, page.digits, &rest, error));
    TRY(pivot_write_latex(&pivot, page.digits, &rest, error));
    return pivot_write_csv(&pivot, &rest, error);
}

Status fuzz_results(Pool *pool, InputFile input, Error *error) {
    Results results;
    fuzz_save(input.path, input.bytes, input.size);
    TRY(results_read(pool, input.path, 1, &results, error));
    json_t *const runs = json_array();
    TRY(json_keep(pool, runs, error));
    const char *name = NULL;
    json_t *record = NULL;
    json_object_foreach(results.latest, name, record) {
        PROMISE(!is_record_of_run(record) || json_array_append(runs, record) == 0);
    }
    Entries entries;
    TRY(entries_create(pool, runs, &entries, error));
    return write_report(pool, entries, error);
}
