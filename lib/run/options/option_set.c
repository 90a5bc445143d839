#include "run/options/option_set.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    const char *name; /* that of its Setting, so static */
    const char *value;
} Item;

struct CairnOptions {
    Pool pool; /* owns this struct too */
    const OptionSet *set;
    Item *items;
    int count;
    Offset capacity;
    ProblemFunctions functions;
    Attachments attachments;
    CairnListener *listener;
    void *context;
    bool are_in_race;
};

Status options_create(const OptionSet *set, CairnOptions **options, Error *error) {
    Pool pool = {0};
    *options = NULL;
    ALLOCATE(&pool, *options, 1);
    **options = (CairnOptions){.pool = pool, .set = set};
    return CAIRN_OK;
}

static void release_options(void *options) {
    Pool pool = ((CairnOptions *)options)->pool;
    pool_release(&pool);
}

void cairn_options_destroy(CairnOptions **options) {
    if (*options != NULL) {
        release_options(*options);
        *options = NULL;
    }
}

static Status add_item(CairnOptions *options, const char *name, const char *value, Error *error) {
    char *copy = NULL;
    TRY(text_copy(&options->pool, value, strlen(value), &copy, error));
    RESERVE(&options->pool, options->items, options->capacity, options->count + 1);
    options->items[options->count++] = (Item){name, copy};
    return CAIRN_OK;
}

Status cairn_options_copy(const CairnOptions *options, CairnOptions **copy, Error *error) {
    TRY(options_create(options->set, copy, error));
    cairn_options_listen(*copy, options->listener, options->context);
    (*copy)->functions = options->functions;
    (*copy)->attachments = options->attachments;
    (*copy)->are_in_race = options->are_in_race;
    for (int i = 0; i < options->count; i++) {
        if (add_item(*copy, options->items[i].name, options->items[i].value, error) != CAIRN_OK) {
            cairn_options_destroy(copy);
            return error->status;
        }
    }
    return CAIRN_OK;
}

Status options_copy(Pool *pool, const CairnOptions *options, CairnOptions **copy, Error *error) {
    TRY(cairn_options_copy(options, copy, error));
    return pool_defer(pool, release_options, *copy, error);
}

Status cairn_options_set_function(CairnOptions *options, const char *name, CairnFunction *function,
                                  void *context, Error *error) {
    static const char *const names[] = {"kappa", "rho", "source", "exact"};
    ProblemFunctions *const all = &options->functions;
    Expression *const places[] = {&all->kappa, &all->rho, &all->source, &all->exact};
    for (int i = 0; i < COUNT_OF(names); i++) {
        if (strcmp(name, names[i]) == 0) {
            *places[i] = (Expression){.function = function, .context = context};
            return CAIRN_OK;
        }
    }
    return FAIL(CAIRN_ERROR_INPUT, "'%.200s' takes no function; kappa, rho, source and exact do",
                name);
}

ProblemFunctions options_functions(const CairnOptions *options) {
    return options->functions;
}

Attachments options_attachments(const CairnOptions *options) {
    return options->attachments;
}

void options_attach(CairnOptions *options, Attachments attachments) {
    options->attachments = attachments;
}

static const Setting *find_in_table(const Setting *table, const char *name) {
    for (; table->name != NULL; table++) {
        if (strcmp(table->name, name) == 0) {
            return table;
        }
    }
    return NULL;
}

static Status fail_unknown(const CairnOptions *options, const char *name, Error *error) {
    SCRATCH_POOL(scratch);
    TextList known = {0};
    CairnOptionInfo info;
    for (int i = 0; cairn_options_describe(options, i, &info); i++) {
        TRY(text_list_add(&scratch, &known, info.name, error));
    }
    return text_fail_unknown("option", name, known, error);
}

static Status check_value(const OptionSection *section, const Setting *setting, const char *value,
                          Error *error) {
    REQUIRE(value != NULL && value[0] != '\0', CAIRN_ERROR_INPUT, "needs a value");
    SCRATCH_POOL(scratch);
    union {
        TextList list;
        double real;
    } field = {{0}};
    TRY(setting_parse(&scratch, setting, value, &field, error));
    return section->check_value == NULL ? CAIRN_OK
                                        : section->check_value(setting->name, value, error);
}

Status cairn_options_set(CairnOptions *options, const char *name, const char *value, Error *error) {
    for (const OptionSection *const *section = options->set->sections; *section; section++) {
        const Setting *const setting = find_in_table((*section)->table, name);
        if (setting == NULL) {
            continue;
        }
        if (check_value(*section, setting, value, error) != CAIRN_OK) {
            return error_prefix(error, "--%s", name);
        }
        if (setting->kind != SETTING_LIST) {
            cairn_options_unset(options, name);
        }
        return add_item(options, setting->name, value, error);
    }
    return fail_unknown(options, name, error);
}

void cairn_options_unset(CairnOptions *options, const char *name) {
    int kept = 0;
    for (int i = 0; i < options->count; i++) {
        if (strcmp(options->items[i].name, name) != 0) {
            options->items[kept++] = options->items[i];
        }
    }
    options->count = kept;
}

const char *cairn_options_get(const CairnOptions *options, const char *name) {
    for (int i = options->count - 1; i >= 0; i--) {
        if (strcmp(options->items[i].name, name) == 0) {
            return options->items[i].value;
        }
    }
    return NULL;
}

bool cairn_options_item(const CairnOptions *options, int index, const char **name,
                        const char **value) {
    if (index < 0 || index >= options->count) {
        return false;
    }
    *name = options->items[index].name;
    *value = options->items[index].value;
    return true;
}

Status cairn_options_check(const CairnOptions *options, Error *error) {
    return options->set->check == NULL ? CAIRN_OK : options->set->check(options, error);
}

Status options_read(Pool *pool, const CairnOptions *options, const Setting *table, void *values,
                    Error *error) {
    TRY(settings_reset(pool, (const SettingGroup[]){{table, 0}, {0}}, values, error));
    for (const Item *item = options->items; item != options->items + options->count; item++) {
        const Setting *const setting = find_in_table(table, item->name);
        if (setting != NULL &&
            setting_parse(pool, setting, item->value, (char *)values + setting->offset, error)) {
            return error_prefix(error, "--%s", item->name);
        }
    }
    return CAIRN_OK;
}

bool options_have(const CairnOptions *options, const OptionSection *section) {
    const OptionSection *const *candidate = options->set->sections;
    while (*candidate != NULL && *candidate != section) {
        candidate++;
    }
    return *candidate != NULL;
}

void options_enter_race(CairnOptions *options) {
    options->are_in_race = true;
}

bool options_are_in_race(const CairnOptions *options) {
    return options->are_in_race;
}

const char *options_first_given(const CairnOptions *options, const Setting *table) {
    for (int i = 0; i < options->count; i++) {
        if (find_in_table(table, options->items[i].name) != NULL) {
            return options->items[i].name;
        }
    }
    return NULL;
}

void cairn_options_listen(CairnOptions *options, CairnListener *listener, void *context) {
    options->listener = listener;
    options->context = context;
}

void options_notify(const CairnOptions *options, CairnEvent event, const char *format, ...) {
    if (options->listener != NULL) {
        char text[CAIRN_MESSAGE_SIZE];
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(text, sizeof text, format, arguments);
        va_end(arguments);
        options->listener(options->context, event, text);
    }
}

CairnOptionInfo option_info(const char *section, const Setting *setting) {
    const bool is_flag = setting->kind == SETTING_FLAG;
    return (CairnOptionInfo){.section = section,
                             .name = setting->name,
                             .values = is_flag ? NULL : setting->values,
                             .fallback = setting->fallback,
                             .help = setting->help,
                             .is_flag = is_flag,
                             .repeats = setting->kind == SETTING_LIST};
}

bool cairn_options_describe(const CairnOptions *options, int index, CairnOptionInfo *info) {
    for (const OptionSection *const *section = options->set->sections; *section; section++) {
        for (const Setting *setting = (*section)->table; setting->name != NULL; setting++) {
            if (index-- == 0) {
                *info = option_info((*section)->title, setting);
                return true;
            }
        }
    }
    return false;
}
