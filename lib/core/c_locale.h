/* A host program may have chosen decimal commas, and our numbers have points. */
#ifndef CAIRN_CORE_C_LOCALE_H
#define CAIRN_CORE_C_LOCALE_H

#include <locale.h>

static inline locale_t c_locale_enter(void) {
    return uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0));
}

static inline void c_locale_leave(const locale_t *previous) {
    const locale_t c_locale = uselocale(*previous);
    if (c_locale != *previous) {
        freelocale(c_locale);
    }
}

/* Puts this thread in the C locale until the enclosing block ends. */
#define USE_C_LOCALE()                                                                             \
    const locale_t callers_locale __attribute__((cleanup(c_locale_leave), unused)) =               \
        c_locale_enter()

#endif
