#include "tasks/explain/explain_record.h"

#include "report/escape.h"
#include "tasks/explain/error_picture.h"

/* An empty list, which the record owns. */
static Status add_list(json_t *record, const char *name, json_t **list, Error *error) {
    *list = json_array();
    return RECORD_SET(record, (Field){name, *list});
}

static Status append(json_t *list, json_t *value, Error *error) {
    REQUIRE(json_array_append_new(list, value) == 0, CAIRN_ERROR_MEMORY,
            "out of memory for a record");
    return CAIRN_OK;
}

static Status record_summary(const Examination *seen, json_t *record, Error *error) {
    SCRATCH_POOL(scratch);
    const CairnRecord *const solve = seen->record;
    const char *const switched = cairn_record_text(solve, "switched_from");
    const char *const name = cairn_record_text(solve, "pc");
    const int iterations = (int)cairn_record_integer(solve, "iterations");
    Text text = {.pool = &scratch};
    if (switched != NULL) {
        WRITE(&text, "auto gave up %s, which is explained here, after %d iterations; ", switched,
              (int)cairn_record_integer(solve, "switched_after"));
    }
    WRITE(&text, "%s ", name != NULL ? name : seen->spec);
    if (cairn_record_solved(solve)) {
        WRITE(&text, "solves it in %d iteration%s%s and %.2g s.", iterations,
              iterations == 1 ? "" : "s", switched != NULL ? " in all" : "",
              cairn_record_real(solve, "total_s"));
    } else {
        WRITE(&text, "does not solve it: %s.", cairn_record_text(solve, "reason"));
    }
    return RECORD_SET(
        record, text_field("summary", text.chars),
        text_field("explained", seen->method != NULL ? seen->method->settings : NULL),
        real_field("condition_estimate",
                   seen->whole.smallest > 0 ? seen->whole.largest / seen->whole.smallest : NAN));
}

static Status record_causes(const Causes *causes, json_t *record, Error *error) {
    json_t *sentences = NULL;
    json_t *kinds = NULL;
    TRY(add_list(record, "causes", &sentences, error));
    TRY(add_list(record, "cause_kinds", &kinds, error));
    for (int kind = 0; kind < CAUSE_COUNT; kind++) {
        if (causes_include(causes, kind)) {
            TRY(append(sentences, text_field(NULL, causes->sentences[kind].chars).value, error));
            TRY(append(kinds, json_string(cause_names[kind]), error));
        }
    }
    return CAIRN_OK;
}

static const char *level_note(const LevelFactors *levels) {
    if (levels->smoothed > 0) {
        return "A level's factor is what one visit leaves of the slowest error, with an exact "
               "solve "
               "below it.";
    }
    return levels->count > 1 ? "These levels are not those of Cairn's cycle, so they cannot be "
                               "measured one by one."
                             : "With one level there is no two-level factor to measure.";
}

static Status record_levels(const LevelFactors *levels, const Causes *causes, json_t *record,
                            Error *error) {
    json_t *rows = NULL;
    TRY(add_list(record, "level_table", &rows, error));
    for (int level = 0; level < levels->count; level++) {
        const LevelView *const view = &levels->views[level];
        const double below = level + 1 < levels->count ? (double)view[1].size.unknowns : NAN;
        json_t *const row = json_object();
        TRY(append(rows, row, error));
        TRY(RECORD_SET(row, integer_field("level", level),
                       integer_field("unknowns", view->size.unknowns),
                       integer_field("nonzeros", view->size.nonzeros),
                       text_field("coarsening", view->coarsening),
                       real_field("ratio", (double)view->size.unknowns / below),
                       text_field("solver", view->solver),
                       real_field("setup_s", view->seconds > 0 ? view->seconds : NAN),
                       real_field("visit_s", levels->visit_seconds[level]),
                       real_field("factor", levels->factors[level]),
                       flag_field("at_fault", causes->is_at_fault[level])));
    }
    int first = 0;
    while (first < levels->count && !causes->is_at_fault[first]) {
        first++;
    }
    return RECORD_SET(record, count_field("level_at_fault", first < levels->count, first),
                      text_field("level_note", levels->count > 0 ? level_note(levels) : NULL));
}

static Status record_place(const Examination *seen, const Causes *causes, json_t *record,
                           Error *error) {
    SCRATCH_POOL(scratch);
    const ErrorPlace *const place = &seen->place;
    const Space *const space = seen->system->space;
    const bool is_known = seen->mode != NULL;
    Text picture = {.pool = &scratch};
    if (is_known && causes_count(causes) > 0) {
        TRY(error_picture_as_text(place, &picture, error));
    }
    return RECORD_SET(record, text_field("slowest_error", place->sentence),
                      text_field("error_region", place->region),
                      is_known && space != NULL
                          ? list_field("error_position", place->position.x, space->mesh->dim)
                          : null_field("error_position"),
                      count_field("error_row", is_known, place->peak + 1),
                      text_field("error_picture", picture.chars));
}

static Status record_advice(const Advice *advice, json_t *record, Error *error) {
    SCRATCH_POOL(scratch);
    const Trial *const best = advice->best;
    Text note = {.pool = &scratch};
    TRY(advice_write(advice, &note, error));
    TRY(RECORD_SET(
        record, text_field("advice", best != NULL ? best->spec : NULL),
        real_field("advice_gain", best != NULL ? advice->given.seconds / best->seconds : NAN),
        count_field("advice_iterations", best != NULL, best != NULL ? best->iterations : 0),
        text_field("advice_note", note.chars)));
    json_t *rows = NULL;
    TRY(add_list(record, "trials", &rows, error));
    for (const Trial *trial = advice->trials; trial < advice->trials + advice->count; trial++) {
        json_t *const row = json_object();
        TRY(append(rows, row, error));
        TRY(RECORD_SET(row, text_field("pc", trial->spec), text_field("outcome", trial->outcome),
                       count_field("iterations", trial->iterations > 0, trial->iterations),
                       real_field("total_s", trial->seconds)));
    }
    return CAIRN_OK;
}

Status explain_record(const Examination *examination, const Causes *causes, const Advice *advice,
                      json_t *record, Error *error) {
    TRY(record_summary(examination, record, error));
    TRY(record_causes(causes, record, error));
    TRY(record_advice(advice, record, error));
    TRY(record_levels(&examination->levels, causes, record, error));
    return record_place(examination, causes, record, error);
}
