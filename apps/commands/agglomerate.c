#include "commands/subcommand.h"
#include "print/print.h"

#include <stdio.h>

static CairnStatus run(Invocation *invocation, CairnError *error) {
    const char *const path = invocation->operand_count > 0 ? invocation->operands[0] : NULL;
    return cairn_agglomerate(path, invocation->options, invocation->records, error);
}

static double statistic(const CairnRecord *record, const char *measure, const char *ending) {
    char field[32];
    snprintf(field, sizeof field, "%s_%s", measure, ending);
    return cairn_record_real(record, field);
}

/* A row for each level, and for each measure its minimum, mean and maximum. */
static void print_measures(const CairnRecords *records, const char *const measures[3]) {
    printf("\n     ");
    for (int m = 0; m < 3; m++) {
        printf("  %26s", measures[m]);
    }
    printf("\nlevel");
    for (int m = 0; m < 3; m++) {
        printf("  %10s %7s %7s", "min", "mean", "max");
    }
    printf("\n");
    for (int level = 0; level < cairn_records_count(records); level++) {
        const CairnRecord *const record = cairn_records_at(records, level);
        printf("%5d", level + 1);
        for (int m = 0; m < 3; m++) {
            printf("  %10.3f %7.3f %7.3f", statistic(record, measures[m], "min"),
                   statistic(record, measures[m], "mean"), statistic(record, measures[m], "max"));
        }
        printf("\n");
    }
}

static void print_levels(const CairnRecords *records) {
    static const Column columns[] = {
        {"level", "level", STYLE_PLAIN, 0},
        {"agglomerates", "agglomerates", STYLE_PLAIN, 0},
        {"cells_mean", "mean cells", STYLE_FIXED, 1},
        {"diameter_max", "largest diameter", STYLE_PLAIN, 4},
        {"disconnected", "disconnected", STYLE_PLAIN, 0},
        {"mixed", "mixed", STYLE_PLAIN, 0},
        {"edge_cut", "edge cut", STYLE_PLAIN, 0},
        {"seconds", "seconds", STYLE_SECONDS, 0},
        {"iterations", "iterations", STYLE_PLAIN, 0},
        {0},
    };
    print_table(records, columns);
    print_measures(records, (const char *const[]){"balance", "uniformity", "neighbours"});
    print_measures(records, (const char *const[]){"compactness", "inscribed", "box_fill"});
}

static void print_comparison(const CairnRecords *records) {
    static const Column shapes[] = {
        {"partitioner", "partitioner", STYLE_PLAIN, 0},
        {"level", "level", STYLE_PLAIN, 0},
        {"agglomerates", "parts", STYLE_PLAIN, 0},
        {"compactness_mean", "compactness", STYLE_FIXED, 3},
        {"compactness_min", "worst", STYLE_FIXED, 3},
        {"balance_max", "largest/mean", STYLE_FIXED, 2},
        {"edge_cut", "edge cut", STYLE_PLAIN, 0},
        {"seconds", "seconds", STYLE_SECONDS, 0},
        {"iterations", "iterations", STYLE_PLAIN, 0},
        {"solve_s", "solve", STYLE_SECONDS, 0},
        {0},
    };
    print_table(records, shapes);
    for (int i = 0; i < cairn_records_count(records); i++) {
        const CairnRecord *const record = cairn_records_at(records, i);
        if (cairn_record_integer(record, "level") == 1 && cairn_record_text(record, "labels")) {
            printf("%s is %s: %d disconnected, %d mixed\n",
                   cairn_record_text(record, "partitioner"), cairn_record_text(record, "labels"),
                   (int)cairn_record_integer(record, "disconnected"),
                   (int)cairn_record_integer(record, "mixed"));
        }
    }
}

static void print(const CairnRecords *records) {
    const int count = cairn_records_count(records);
    const bool is_single =
        cairn_record_integer(cairn_records_at(records, count - 1), "level") == count;
    (is_single ? print_levels : print_comparison)(records);
}

const Command command_agglomerate = {
    .name = "agglomerate",
    .usage = "FILE|PROBLEM",
    .summary = "agglomerates of a mesh, their quality and pictures",
    .examples = "  cairn agglomerate data/meshes/part.msh --size 8 --levels all --out labels.txt\n"
                "  cairn agglomerate data/meshes/part.msh --parts 40 --out part.svg\n"
                "  cairn agglomerate data/meshes/part.msh --diameter 0.5 --out-mesh polyhedra.vtu\n"
                "  cairn agglomerate --box 48,48 --size 18 --partitioner geometric --partitioner "
                "bisection\n",
    .most_operands = 1,
    .create_options = cairn_agglomerate_options,
    .run = run,
    .print_table = print,
};
