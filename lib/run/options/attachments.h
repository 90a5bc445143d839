/* What a caller hands to a task beside the texts of its options. All is borrowed. */
#ifndef CAIRN_RUN_OPTIONS_ATTACHMENTS_H
#define CAIRN_RUN_OPTIONS_ATTACHMENTS_H

#include <stdbool.h>

typedef struct {
    const struct CairnMethod *methods;
    int method_count;
    const double *start;
    bool (*monitor)(void *context, int iteration, double residual);
    void *monitor_context;
} Attachments;

#endif
