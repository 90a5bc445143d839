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

static bool has_style(const Chart *chart, int style) {
    for (int i = 0; i < chart->count; i++) {
        if (chart->series[i].style == style) {
            return true;
        }
    }
    return false;
}

Status chart_add_line(Gallery *gallery, Chart *chart, const Entry *entry, Series line,
                      Error *error) {
    if (chart->series == NULL) {
        ALLOCATE(gallery->pool, chart->series, MOST_LINES);
    }
    if (entry != NULL) {
        TRY(groups_add(&gallery->specs, entry->spec, 0, &line.style, error));
    }
    line.style %= MOST_LINES;
    while (has_style(chart, line.style)) {
        line.style = (line.style + 1) % MOST_LINES;
    }
    chart->series[chart->count++] = line;
    return CAIRN_OK;
}
