/* What a caller hands to a task beside the texts of its options. All is borrowed. */
#ifndef CAIRN_RUN_OPTIONS_ATTACHMENTS_H
#define CAIRN_RUN_OPTIONS_ATTACHMENTS_H

#include "mesh/mesh.h"

#include <cairn/monitor.h>

typedef struct {
    const struct CairnMethod *methods;
    int method_count;
    bool methods_stand_alone;
    const Mesh *mesh; /* what the file of the option "mesh" holds, if it has been read */
    const double *start;
    CairnMonitor *monitor;
    void *monitor_context;
} Attachments;

#endif
