#include "report/gallery.h"

Status gallery_create(Pool *pool, Entries entries, Races races, int most_charts, Gallery *gallery,
                      Error *error) {
    *gallery = (Gallery){.pool = pool, .most_charts = most_charts, .specs = {.pool = pool}};
    if (most_charts == 0) {
        return CAIRN_OK;
    }
    for (int i = 0; i < entries.count; i++) {
        TRY(groups_add(&gallery->specs, entries.items[i].spec, i, NULL, error));
    }
    TRY(gallery_add_races(gallery, races, error));
    return gallery_add_trends(gallery, entries, error);
}
