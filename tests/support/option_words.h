#ifndef CAIRN_TESTS_SUPPORT_OPTION_WORDS_H
#define CAIRN_TESTS_SUPPORT_OPTION_WORDS_H

#include "core/setting.h"

/* Sets the defaults of these settings, and then the NAME=VALUE items of the text. */
void read_options(Pool *pool, const SettingGroup *groups, const char *text, char separator,
                  void *values);

#endif
