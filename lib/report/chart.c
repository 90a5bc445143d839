#include "report/chart.h"

#include "report/escape.h"

#include <ctype.h>
#include <string.h>

static bool has_topic_named(const Gallery *gallery, const char *name) {
    for (int i = 0; i < gallery->count; i++) {
        if (strcmp(gallery->topics[i].name, name) == 0) {
            return true;
        }
    }
    return false;
}

/* Part of the name may be a user's, so only letters and digits are kept. */
static Status name_files(const Gallery *gallery, const char *wanted, Text *name, Error *error) {
    WRITE(name, "%.60s", wanted);
    for (char *at = name->chars; *at != '\0'; at++) {
        const unsigned char byte = (unsigned char)*at;
        *at = byte < 128 && isalnum(byte) ? (char)tolower(byte) : '-';
    }
    while (name->chars[name->length - 1] == '-') {
        name->chars[--name->length] = '\0';
    }
    while (has_topic_named(gallery, name->chars)) {
        WRITE(name, "_");
    }
    return CAIRN_OK;
}

Status gallery_add_topic(Gallery *gallery, const char *heading, const char *name, int available,
                         Topic **topic, Error *error) {
    *topic = NULL;
    if (available == 0) {
        return CAIRN_OK;
    }
    Text file_name = {.pool = gallery->pool};
    TRY(name_files(gallery, name, &file_name, error));
    RESERVE(gallery->pool, gallery->topics, gallery->capacity, gallery->count + 1);
    *topic = &gallery->topics[gallery->count++];
    **topic =
        (Topic){heading, file_name.chars, NULL, MIN(available, gallery->most_charts), available};
    ALLOCATE_ZEROED(gallery->pool, (*topic)->charts, (*topic)->count);
    return CAIRN_OK;
}

int topic_choice(const Topic *topic, int index) {
    const Offset last = topic->available - 1;
    return (int)(topic->count > 1 ? last * index / (topic->count - 1) : last);
}

/* The style of the method that a spec names, or NO_INDEX for a caller's own. */
static int style_of_method(const char *spec) {
    static const char *const methods[] = {
        "gmg",     "amg", "boomeramg", "agglom-sa", "agglom", "spectral",
        "cholmod", "bpx", "jacobi",    "sgs",       "pfmg",   "none",
        "auto",    "lu",  "krylov",    "cascadic",  "fmg",    "baumann-oden"};
    const size_t length = strcspn(spec, ": ");
    for (int style = 0; style < COUNT_OF(methods); style++) {
        if (strncmp(methods[style], spec, length) == 0 && methods[style][length] == '\0') {
            return style;
        }
    }
    return NO_INDEX;
}

static int reserved_style(const Gallery *gallery, const char *spec) {
    for (int style = 0; style < STYLE_COUNT; style++) {
        if (gallery->owners[style] != NULL && strcmp(gallery->owners[style], spec) == 0) {
            return style;
        }
    }
    return NO_INDEX;
}

/* The search starts at a place that follows from the spec, so that a variant too is likely to look
 * the same on another page. */
static int spare_style(const Gallery *gallery, const char *spec) {
    unsigned hash = 0;
    for (; *spec != '\0'; spec++) {
        hash = (31 * hash + (unsigned char)*spec) % 65521;
    }
    for (int i = 0; i < STYLE_COUNT; i++) {
        const int style = i / MOST_LINES * MOST_LINES + ((int)hash + i) % MOST_LINES;
        if (gallery->owners[style] == NULL) {
            return style;
        }
    }
    return NO_INDEX;
}

void gallery_reserve_styles(Gallery *gallery, Entries entries) {
    enum { PLAIN_NAMES, FIRST_VARIANTS, OTHERS };
    for (int pass = PLAIN_NAMES; pass <= OTHERS; pass++) {
        for (int i = 0; i < entries.count; i++) {
            const char *const spec = entries.items[i].spec;
            const int style = pass == OTHERS ? spare_style(gallery, spec) : style_of_method(spec);
            if (style != NO_INDEX && gallery->owners[style] == NULL &&
                reserved_style(gallery, spec) == NO_INDEX &&
                (pass != PLAIN_NAMES || strpbrk(spec, ": ") == NULL)) {
                gallery->owners[style] = spec;
            }
        }
    }
}

static bool has_style(const Chart *chart, int style) {
    for (int i = 0; i < chart->count; i++) {
        if (chart->series[i].style == style) {
            return true;
        }
    }
    return false;
}

/* One that is kept for a method is the last resort. */
static int free_style(const Gallery *gallery, const Chart *chart, bool spares_methods) {
    for (int style = 0; style < STYLE_COUNT; style++) {
        if (!has_style(chart, style) && !(spares_methods && gallery->owners[style] != NULL)) {
            return style;
        }
    }
    return free_style(gallery, chart, false);
}

Status chart_add_line(Gallery *gallery, Chart *chart, const Entry *entry, Series line,
                      Error *error) {
    if (chart->series == NULL) {
        ALLOCATE(gallery->pool, chart->series, MOST_LINES);
    }
    line.style = entry != NULL ? reserved_style(gallery, entry->spec) : NO_INDEX;
    if (line.style == NO_INDEX || has_style(chart, line.style)) {
        line.style = free_style(gallery, chart, entry != NULL);
    }
    chart->series[chart->count++] = line;
    return CAIRN_OK;
}
