#include "report/gallery.h"

Status gallery_create(Pool *pool, Entries entries, Races races, int most_charts, Gallery *gallery,
                      Error *error) {
    *gallery = (Gallery){.pool = pool, .most_charts = most_charts};
    if (most_charts == 0) {
        return CAIRN_OK;
    }
    gallery_reserve_styles(gallery, entries);
    TRY(gallery_add_races(gallery, races, error));
    return gallery_add_trends(gallery, entries, error);
}
