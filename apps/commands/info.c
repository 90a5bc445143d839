#include "commands/subcommand.h"
#include "print/print.h"

static CairnStatus run(Invocation *invocation, CairnError *error) {
    return cairn_info(invocation->operands[0], invocation->options, invocation->records, error);
}

static void print(const CairnRecords *records) {
    static const Column columns[] = {
        {"file", "file", STYLE_PLAIN, 0},
        {"kind", "holds", STYLE_PLAIN, 0},
        {"format", "format", STYLE_PLAIN, 0},
        {"dim", "dimension", STYLE_PLAIN, 0},
        {"vertices", "vertices", STYLE_PLAIN, 0},
        {"cells", "cells", STYLE_PLAIN, 0},
        {"shape", "shape", STYLE_PLAIN, 0},
        {"measure", "measure", STYLE_PLAIN, 12},
        {"extent", "extent", STYLE_PLAIN, 0},
        {"regions", "regions", STYLE_PLAIN, 0},
        {"region_tags", "region tags", STYLE_PLAIN, 0},
        {"boundary_facets", "boundary facets", STYLE_PLAIN, 0},
        {"boundary_tags", "boundary tags", STYLE_PLAIN, 0},
        {"bodies", "bodies", STYLE_PLAIN, 0},
        {"coincident_points", "coincident points", STYLE_PLAIN, 0},
        {"folded_facets", "folded facets", STYLE_PLAIN, 0},
        {"rows", "rows", STYLE_PLAIN, 0},
        {"columns", "columns", STYLE_PLAIN, 0},
        {"nonzeros", "nonzeros", STYLE_PLAIN, 0},
        {"symmetric", "symmetric", STYLE_PLAIN, 0},
        {0},
    };
    print_fields(cairn_records_at(records, 0), columns);
}

const Command command_info = {
    .name = "info",
    .usage = "FILE",
    .summary = "what a mesh or matrix file holds",
    .examples = "  cairn info data/meshes/part.msh\n",
    .least_operands = 1,
    .most_operands = 1,
    .create_options = cairn_info_options,
    .run = run,
    .print_table = print,
};
