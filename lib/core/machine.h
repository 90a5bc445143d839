#ifndef CAIRN_CORE_MACHINE_H
#define CAIRN_CORE_MACHINE_H

/* In bytes, within the limits of the process and of its container. */
typedef struct {
    double total;
    double available; /* now, beside what this and other programs hold */
} MachineMemory;

MachineMemory machine_memory(void);

#endif
