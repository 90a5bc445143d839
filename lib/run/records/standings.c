#include "run/records/standings.h"

#include <math.h>

/* The least lead that counts, between medians and where a time is that of a single run. */
static const double least_lead = 1.05;
static const double least_single_lead = 1.1;

double finishing_seconds(const json_t *record) {
    const CairnRecord *const run = record_from_json(record);
    return cairn_record_solved(run) ? cairn_record_real(run, "total_s") : INFINITY;
}

/* Stored results may have the extremes of their times only. */
static double spread_end(const CairnRecord *record, const char *quartile, const char *extreme) {
    const double seconds = cairn_record_real(record, quartile);
    return isnan(seconds) ? cairn_record_real(record, extreme) : seconds;
}

bool times_are_tied(const json_t *faster, const json_t *slower) {
    const CairnRecord *const first = record_from_json(faster);
    const CairnRecord *const second = record_from_json(slower);
    const bool are_medians =
        cairn_record_real(first, "repeat") > 1 && cairn_record_real(second, "repeat") > 1;
    return finishing_seconds(slower) <
               (are_medians ? least_lead : least_single_lead) * finishing_seconds(faster) ||
           spread_end(second, "total_low_s", "total_min_s") <=
               spread_end(first, "total_high_s", "total_max_s");
}

/* A tie is with the fastest of a group, so that a chain of small leads does not become one. */
Status standings_record(json_t *const *ranked, int count, Error *error) {
    int leader = 0;
    for (int place = 0; place < count; place++) {
        const double seconds = finishing_seconds(ranked[place]);
        const bool follows =
            place > 0 && isfinite(seconds) && times_are_tied(ranked[leader], ranked[place]);
        leader = follows ? leader : place;
        const char *const label = cairn_record_text(record_from_json(ranked[leader]), "label");
        TRY(RECORD_SET(ranked[place], count_field("place", isfinite(seconds), place + 1),
                       real_field("relative_time", seconds / finishing_seconds(ranked[0])),
                       isfinite(seconds) ? flag_field("tied", follows) : null_field("tied"),
                       text_field("tied_with", follows ? label : NULL)));
        if (follows) {
            TRY(RECORD_SET(ranked[leader], flag_field("tied", true)));
        }
    }
    return CAIRN_OK;
}
