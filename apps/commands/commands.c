#include "commands/subcommand.h"

extern const Command command_solve;
extern const Command command_compare;
extern const Command command_spectrum;
extern const Command command_explain;
extern const Command command_converge;
extern const Command command_agglomerate;
extern const Command command_sweep;
extern const Command command_reproduce;
extern const Command command_bench;
extern const Command command_report;
extern const Command command_info;
extern const Command command_export;

/* In the order of the help. */
const Command *const command_table[] = {
    &command_solve,
    &command_compare,
    &command_explain,
    &command_spectrum,
    &command_converge,
    &command_agglomerate,
    &command_sweep,
    &command_reproduce,
    &command_bench,
    &command_report,
    &command_info,
    &command_export,
    NULL,
};
