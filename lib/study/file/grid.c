#include "study/file/grid.h"

#include "study/file/values.h"

#include <string.h>
#include <strings.h>

enum { MOST_COMBINATIONS = 10 * MOST_RUNS, LONGEST_VALUE = 1 << 20, DEEPEST_PARAMETER = 32 };

typedef struct {
    StudyLine *items;
    int count;
    Offset capacity;
    int position; /* of the current combination */
    bool is_used; /* by the current combination */
} Axis;

typedef struct {
    Axis *axes;
    int count;
} Axes;

static bool names_method(const char *key) {
    return strcmp(key, "pc") == 0 || strcmp(key, "baseline") == 0;
}

/* All methods lie on one axis. Any other line has its own. */
static Status add_line(Pool *pool, const StudyLine *line, Axes *axes, Error *error) {
    Axis *axis = axes->axes;
    for (; axis < axes->axes + axes->count; axis++) {
        const StudyLine *const first = &axis->items[0];
        if (names_method(line->key) && names_method(first->key)) {
            break;
        }
        REQUIRE(line->key[0] != '$' || strcmp(line->key, first->key) != 0, CAIRN_ERROR_INPUT,
                "%s is set at %s already", line->key, first->origin);
    }
    axes->count += axis == axes->axes + axes->count;
    TextList items;
    TRY(value_expand(pool, line->value, &items, error));
    RESERVE(pool, axis->items, axis->capacity, axis->count + items.count);
    for (int i = 0; i < items.count; i++) {
        axis->items[axis->count++] = (StudyLine){line->key, items.items[i], line->origin};
    }
    return CAIRN_OK;
}

static Status read_axes(Pool *pool, const StudySection *section, Axes *axes, Error *error) {
    *axes = (Axes){0};
    ALLOCATE_ZEROED(pool, axes->axes, section->count + 1);
    for (const StudyLine *line = section->lines; line != section->lines + section->count; line++) {
        if (!key_is_descriptive(line->key)) {
            TRY_AT(line->origin, add_line(pool, line, axes, error));
        }
    }
    return CAIRN_OK;
}

typedef struct {
    const char *name;
    size_t length; /* of the name; 0 for $$, and for a dollar sign that starts nothing */
    const char *end;
} Mention;

static Mention read_mention(const char *dollar) {
    if (dollar[1] == '$') {
        return (Mention){.end = dollar + 2};
    }
    const bool has_braces = dollar[1] == '{';
    const char *const name = dollar + 1 + has_braces;
    const size_t length = parameter_name_length(name);
    if (length == 0 || (has_braces && name[length] != '}')) {
        return (Mention){.end = dollar + 1};
    }
    return (Mention){name, length, name + length + has_braces};
}

static bool is_mention_of(Mention mention, const char *key) {
    return key[0] == '$' && strlen(key + 1) == mention.length &&
           strncasecmp(key + 1, mention.name, mention.length) == 0;
}

static Status find_parameter(const Axes *axes, Mention mention, Axis **found, Error *error) {
    for (*found = axes->axes; *found < axes->axes + axes->count; (*found)++) {
        if (is_mention_of(mention, (*found)->items[0].key)) {
            return CAIRN_OK;
        }
    }
    SCRATCH_POOL(scratch);
    TextList known = {0};
    for (int i = 0; i < axes->count; i++) {
        if (axes->axes[i].items[0].key[0] == '$') {
            TRY(text_list_add(&scratch, &known, axes->axes[i].items[0].key, error));
        }
    }
    Text name = {.pool = &scratch};
    TRY(text_append(&name, error, "$%.*s", (int)mention.length, mention.name));
    return text_fail_unknown("parameter", name.chars, known, error);
}

/* Appends the value with its parameters replaced, and marks those as used. */
static Status substitute(const Axes *axes, const char *value, int depth, Text *text, Error *error) {
    for (const char *dollar; (dollar = strchr(value, '$')) != NULL;) {
        const Mention mention = read_mention(dollar);
        REQUIRE(mention.length > 0 || dollar[1] == '$', CAIRN_ERROR_INPUT,
                "a '$' must start $name or ${name}; '$$' is a dollar sign");
        TRY(text_append(text, error, "%.*s", (int)(dollar - value) + (mention.length == 0), value));
        value = mention.end;
        if (mention.length > 0) {
            Axis *axis = NULL;
            TRY(find_parameter(axes, mention, &axis, error));
            const StudyLine *const item = &axis->items[axis->position];
            REQUIRE(depth < DEEPEST_PARAMETER && text->length < LONGEST_VALUE, CAIRN_ERROR_INPUT,
                    "%s depends on itself, or grows too long", item->key);
            axis->is_used = true;
            TRY(substitute(axes, item->value, depth + 1, text, error));
        }
    }
    return text_append(text, error, "%s", value);
}

static Status add_choice(Pool *pool, const Axes *axes, const Axis *axis, GridPoint *point,
                         Error *error) {
    StudyLine line = axis->items[axis->position];
    const char *const written = line.value;
    if (strchr(line.value, '$') != NULL) {
        Text value = {.pool = pool};
        TRY_AT(line.origin, substitute(axes, line.value, 0, &value, error));
        line.value = value.chars;
    }
    point->choices[point->count++] = (Choice){line, written, axis->position, axis->count > 1};
    return CAIRN_OK;
}

/* A combination repeats an earlier one if it differs only in parameters that it does not use. */
static Status mark_used(const Axes *axes, bool *is_repeat, Error *error) {
    SCRATCH_POOL(scratch);
    Axis *const end = axes->axes + axes->count;
    for (Axis *axis = axes->axes; axis < end; axis++) {
        axis->is_used = axis->items[0].key[0] != '$';
    }
    for (const Axis *axis = axes->axes; axis < end; axis++) {
        const StudyLine *const item = &axis->items[axis->position];
        Text ignored = {.pool = &scratch};
        if (item->key[0] != '$' && strchr(item->value, '$') != NULL) {
            TRY_AT(item->origin, substitute(axes, item->value, 0, &ignored, error));
        }
    }
    *is_repeat = false;
    for (const Axis *axis = axes->axes; axis < end; axis++) {
        *is_repeat |= !axis->is_used && axis->position > 0;
    }
    return CAIRN_OK;
}

static bool advance(const Axes *axes) {
    for (int i = axes->count - 1; i >= 0; i--) {
        if (++axes->axes[i].position < axes->axes[i].count) {
            return true;
        }
        axes->axes[i].position = 0;
    }
    return false;
}

Status grid_expand(Pool *pool, const StudySection *section, GridPoints *grid, Error *error) {
    Axes axes;
    TRY(read_axes(pool, section, &axes, error));
    double combinations = 1;
    for (int i = 0; i < axes.count; i++) {
        combinations *= axes.axes[i].count;
    }
    *grid = (GridPoints){0};
    Offset capacity = 0;
    do {
        bool is_repeat = false;
        TRY(mark_used(&axes, &is_repeat, error));
        if (is_repeat) {
            continue;
        }
        REQUIRE(combinations <= MOST_COMBINATIONS && grid->count < MOST_RUNS, CAIRN_ERROR_INPUT,
                "%s: the lists make %.3g combinations, and a study has at most %d runs",
                section->origin, combinations, MOST_RUNS);
        RESERVE(pool, grid->points, capacity, grid->count + 1);
        GridPoint *const point = &grid->points[grid->count++];
        *point = (GridPoint){0};
        ALLOCATE(pool, point->choices, axes.count + 1);
        for (int i = 0; i < axes.count; i++) {
            if (axes.axes[i].is_used) {
                TRY(add_choice(pool, &axes, &axes.axes[i], point, error));
            }
        }
    } while (advance(&axes));
    return CAIRN_OK;
}

Status grid_list(Pool *pool, const StudySection *section, const char *key, TextList *items,
                 Error *error) {
    Axes axes;
    TRY(read_axes(pool, section, &axes, error));
    *items = (TextList){0};
    int lists = 0;
    for (const Axis *axis = axes.axes; axis < axes.axes + axes.count; axis++) {
        if (strcmp(axis->items[0].key, key) != 0) {
            continue;
        }
        lists++;
        for (int i = 0; i < axis->count; i++) {
            TRY(text_list_add(pool, items, axis->items[i].value, error));
        }
    }
    REQUIRE(lists == 1, CAIRN_ERROR_INPUT, "'%s' must have one line in [%s], and has %d", key,
            section->name, lists);
    return CAIRN_OK;
}

const Choice *point_find(const GridPoint *point, const char *key) {
    for (int i = point->count - 1; i >= 0; i--) {
        if (strcmp(point->choices[i].line.key, key) == 0) {
            return &point->choices[i];
        }
    }
    return NULL;
}

static bool section_mentions(const StudySection *section, const char *key) {
    for (int i = 0; i < section->count; i++) {
        for (const char *dollar = section->lines[i].value; (dollar = strchr(dollar, '$'));) {
            const Mention mention = read_mention(dollar);
            if (mention.length > 0 && is_mention_of(mention, key)) {
                return true;
            }
            dollar = mention.end;
        }
    }
    return false;
}

Status check_parameters_used(const StudyFile *file, Error *error) {
    for (const StudySection *section = file->sections; section < file->sections + file->count;
         section++) {
        for (int i = 0; i < section->count; i++) {
            const StudyLine *const line = &section->lines[i];
            bool is_used = line->key[0] != '$' || section_mentions(&file->defaults, line->key);
            for (int other = 0; other < file->count && !is_used; other++) {
                is_used = section_mentions(&file->sections[other], line->key);
            }
            REQUIRE(is_used, CAIRN_ERROR_INPUT, "%s: nothing uses the parameter %s", line->origin,
                    line->key);
        }
    }
    return CAIRN_OK;
}
