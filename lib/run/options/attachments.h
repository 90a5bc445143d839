/* What a caller hands to a task beside the texts of its options. All is borrowed. */
#ifndef CAIRN_RUN_OPTIONS_ATTACHMENTS_H
#define CAIRN_RUN_OPTIONS_ATTACHMENTS_H

#include <cairn/monitor.h>

typedef struct {
    const struct CairnMethod *methods;
    int method_count;
    const double *start;
    CairnMonitor *monitor;
    void *monitor_context;
} Attachments;

#endif
