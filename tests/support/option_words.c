#include "support/option_words.h"

#include "support/testing.h"

#include <string.h>

void read_options(Pool *pool, const SettingGroup *groups, const char *text, char separator,
                  void *values) {
    Error *const error = &(Error){0};
    TextList items = {0};
    assert_ok(settings_reset(pool, groups, values, error));
    if (*text != '\0') {
        assert_ok(text_split(pool, text, separator, &items, error));
    }
    for (int i = 0; i < items.count; i++) {
        const size_t length = strcspn(items.items[i], "=");
        char *name = NULL;
        const Setting *setting = NULL;
        size_t offset = 0;
        assert_ok(text_copy(pool, items.items[i], length, &name, error));
        assert_ok(settings_find(groups, "option", name, &setting, &offset, error));
        assert_ok(setting_parse(pool, setting, items.items[i] + length + 1, (char *)values + offset,
                                error));
    }
}
