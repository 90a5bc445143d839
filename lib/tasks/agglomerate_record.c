#include "tasks/agglomerate_result.h"

#include "agglom/partition/validate.h"
#include "agglom/shape/quality.h"

#include <stdio.h>
#include <string.h>

/* Says why a level is not as it was asked for, or leaves the text empty. */
static Status explain(const AgglomerateResult *result, int level, const Quality *quality,
                      Text *reason, Error *error) {
    const AgglomerationPlan *const plan = &result->plan;
    const Agglomeration *const agglomeration = &result->agglomeration;
    const Index count = agglomeration->levels[level].count;
    const bool by_region = !plan->mix_regions && result->cells->mesh->region_count > 1;
    if (level == 0 && plan->parts > count) {
        return text_append(reason, error, "%d parts were asked for, but the mesh has only %d cells",
                           plan->parts, count);
    }
    if (level == 0 && plan->parts > 0 && plan->parts < count) {
        return text_append(reason, error, "--parts %d is too few: the %s %d connected pieces%s",
                           plan->parts, by_region ? "regions form" : "mesh has", count,
                           by_region ? " (see --mix-regions)" : "");
    }
    const double widest = quality->of[MEASURE_DIAMETER].maximum;
    if (level == 0 && plan->diameter > 0 && widest > plan->diameter) {
        return text_append(reason, error, "single cells exceed the diameter %g: the widest has %g",
                           plan->diameter, widest);
    }
    if (level == agglomeration->count - 1 && level + 1 < plan->levels &&
        strcmp(result->values->recipe.levels, "all") != 0) {
        return text_append(
            reason, error, "level %d is the last of the %d asked for: nothing more can be joined%s",
            level + 1, plan->levels, by_region && count > 1 ? " (see --mix-regions)" : "");
    }
    return CAIRN_OK;
}

static Status record_quality(json_t *record, const Quality *quality, Error *error) {
    static const char *const names[MEASURE_COUNT] = {"cells",      "balance",     "diameter",
                                                     "uniformity", "compactness", "inscribed",
                                                     "box_fill",   "neighbours"};
    static const char *const endings[] = {"min", "mean", "max"};
    for (int measure = 0; measure < MEASURE_COUNT; measure++) {
        const Spread spread = quality->of[measure];
        const double values[] = {spread.minimum, spread.mean, spread.maximum};
        for (int i = 0; i < COUNT_OF(endings); i++) {
            char name[32];
            snprintf(name, sizeof name, "%s_%s", names[measure], endings[i]);
            TRY(RECORD_SET(record, real_field(name, values[i])));
        }
    }
    return CAIRN_OK;
}

Status agglomerate_record(Pool *pool, const AgglomerateResult *result, int level, json_t **record,
                          Error *error) {
    const Agglomeration *const agglomeration = &result->agglomeration;
    options_notify(result->options, CAIRN_EVENT_PROGRESS, "measuring level %d", level + 1);
    Defects defects;
    TRY(agglomeration_validate(result->cells, agglomeration, level, &defects, error));
    const bool may_mix = result->plan.mix_regions;
    REQUIRE(result->candidate->labels != NULL ||
                (defects.disconnected == 0 && (may_mix || defects.mixed == 0)),
            CAIRN_ERROR_FAILED, "level %d has %d disconnected and %d mixed agglomerates", level + 1,
            defects.disconnected, defects.mixed);
    Quality quality;
    TRY(quality_measure(result->cells, &agglomeration->levels[level], &quality, error));

    SCRATCH_POOL(scratch);
    Text reason = {.pool = &scratch};
    TRY(explain(result, level, &quality, &reason, error));
    if (reason.chars != NULL) {
        options_notify(result->options, CAIRN_EVENT_NOTE, "%s", reason.chars);
    }
    TRY(record_create(pool, record, error));
    TRY(RECORD_SET(*record, integer_field("level", level + 1),
                   integer_field("agglomerates", agglomeration->levels[level].count),
                   integer_field("disconnected", defects.disconnected),
                   integer_field("mixed", defects.mixed),
                   integer_field("edge_cut", quality.edge_cut),
                   real_field("seconds", agglomeration->seconds[level])));
    TRY(record_quality(*record, &quality, error));
    const Candidate *const candidate = result->candidate;
    return RECORD_SET(*record, text_field("reason", reason.chars),
                      text_field("partitioner", candidate->name),
                      text_field("labels", candidate->labels));
}
