#include "print/progress.h"

#include <stdio.h>
#include <unistd.h>

static bool line_is_shown;

void progress_clear(void) {
    if (line_is_shown) {
        fputs("\r\033[K", stderr);
        line_is_shown = false;
    }
}

void progress_show(void *context, CairnEvent event, const char *text) {
    (void)context;
    progress_clear();
    if (event == CAIRN_EVENT_NOTE) {
        fprintf(stderr, "cairn: note: %s\n", text);
    } else if (event == CAIRN_EVENT_ITERATION) {
        fprintf(stderr, "%s\n", text);
    } else if (isatty(STDERR_FILENO)) {
        fprintf(stderr, "%.74s ...", text);
        line_is_shown = true;
    }
}
