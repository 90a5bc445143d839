/* Times all levels of the default agglomerates against bare METIS making the finest alone.
 *
 *     agglomerate_speed MESH [REFINEMENTS [RUNS [SIZE]]]
 *
 * The finest agglomerates have SIZE cells, or 8, and each level joins 8 of the one below.
 * Cairn's time includes finding the neighbours and building the graph, which METIS is handed. METIS
 * bisects recursively: for so many parts its k-way routine is several times slower. Times are those
 * of the processor. With 0 runs Cairn runs once, alone. */
#include "agglom/partition/validate.h"
#include "core/text.h"
#include "io/mesh_file.h"
#include "mesh/levels.h"

#include <metis.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>

enum { CAIRN, METIS, CONTESTANTS };
enum { MOST_RUNS = 99 };

static const char *const names[CONTESTANTS] = {"Cairn, all levels", "METIS, finest"};

static double processor_seconds(void) {
    return (double)clock() / CLOCKS_PER_SEC;
}

static Status run_cairn(Pool *pool, const Mesh *mesh, Index size, CellGraph *cells,
                        Agglomeration *agglomeration, Error *error) {
    const AgglomerationPlan plan = {.size = size,
                                    .factor = 8,
                                    .levels = MAX_AGGLOMERATION_LEVELS,
                                    .partition.partitioner = PARTITIONER_COMPACT};
    TRY(cell_graph_create(pool, mesh, WEIGHTS_NONE, NULL, cells, error));
    return agglomeration_create(pool, cells, &plan, agglomeration, error);
}

/* Overwrites the labels. */
static Status run_metis(const Graph *graph, Aggregates *parts, double *seconds, Error *error) {
    SCRATCH_POOL(scratch);
    idx_t nodes = graph->nodes;
    idx_t *start = NULL;
    ALLOCATE(&scratch, start, nodes + 1);
    for (Index node = 0; node <= nodes; node++) {
        start[node] = (idx_t)graph->start[node];
    }
    idx_t constraints = 1;
    idx_t cut = 0;
    REQUIRE(parts->count > 1, CAIRN_ERROR_INPUT, "the mesh is too small");
    const double begin = processor_seconds();
    const int outcome =
        METIS_PartGraphRecursive(&nodes, &constraints, start, graph->neighbour, NULL, NULL, NULL,
                                 &parts->count, NULL, NULL, NULL, &cut, parts->label);
    *seconds = processor_seconds() - begin;
    REQUIRE(outcome == METIS_OK, CAIRN_ERROR_FAILED, "METIS failed");
    return CAIRN_OK;
}

static Status describe(int contestant, const Graph *graph, const Aggregates *parts, double seconds,
                       Error *error) {
    SCRATCH_POOL(scratch);
    Aggregates pieces;
    TRY(graph_components(&scratch, graph, parts->label, &pieces, error));
    long cut = 0;
    for (Index node = 0; node < graph->nodes; node++) {
        for (Offset k = graph->start[node]; k < graph->start[node + 1]; k++) {
            cut += parts->label[node] < parts->label[graph->neighbour[k]];
        }
    }
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    printf("%-18s %7.2f s  %d parts in %d pieces, edge cut %ld, peak so far %ld MB\n",
           names[contestant], seconds, parts->count, pieces.count, cut, usage.ru_maxrss / 1024);
    return CAIRN_OK;
}

static Status race_once(const Mesh *mesh, Index size, bool alone, double seconds[CONTESTANTS],
                        Error *error) {
    SCRATCH_POOL(scratch);
    CellGraph cells;
    Agglomeration agglomeration;
    const double start = processor_seconds();
    TRY(run_cairn(&scratch, mesh, size, &cells, &agglomeration, error));
    seconds[CAIRN] = processor_seconds() - start;
    for (int level = 0; level < agglomeration.count; level++) {
        Defects defects;
        TRY(agglomeration_validate(&cells, &agglomeration, level, &defects, error));
        REQUIRE(defects.disconnected == 0, CAIRN_ERROR_FAILED, "disconnected agglomerates");
    }
    Aggregates *const finest = &agglomeration.levels[0];
    TRY(describe(CAIRN, &cells.graph, finest, seconds[CAIRN], error));
    if (!alone) {
        TRY(run_metis(&cells.graph, finest, &seconds[METIS], error));
        TRY(describe(METIS, &cells.graph, finest, seconds[METIS], error));
    }
    return CAIRN_OK;
}

static int ascending(const void *left, const void *right) {
    return (*(const double *)left > *(const double *)right) -
           (*(const double *)left < *(const double *)right);
}

static Status race(int count, char **arguments, Error *error) {
    int64_t refinements = 0;
    int64_t runs = 3;
    int64_t size = 8;
    REQUIRE(count >= 1 && count <= 4 && (count < 4 || text_to_integer(arguments[3], &size)) &&
                size >= 1 && size <= INDEX_MAX &&
                (count < 2 || text_to_integer(arguments[1], &refinements)) &&
                (count < 3 || text_to_integer(arguments[2], &runs)) && refinements >= 0 &&
                refinements < 16 && runs >= 0 && runs <= MOST_RUNS,
            CAIRN_ERROR_INPUT, "usage: agglomerate_speed MESH [REFINEMENTS [RUNS [SIZE]]]");
    SCRATCH_POOL(pool);
    Mesh coarse;
    MeshLevels meshes;
    TRY(mesh_file_read(&pool, arguments[0], NULL, &coarse, NULL, error));
    TRY(mesh_levels_create(&pool, &coarse, (int)refinements, REFINEMENT_RED, &meshes, error));
    const Mesh *const mesh = &meshes.meshes[refinements];
    printf("%d cells\n", mesh->cell_count);

    double ratios[MOST_RUNS];
    for (int run = 0; run < MAX(runs, 1); run++) {
        double seconds[CONTESTANTS] = {0};
        TRY(race_once(mesh, (Index)size, runs == 0, seconds, error));
        ratios[run] = seconds[CAIRN] / seconds[METIS];
    }
    if (runs > 0) {
        qsort(ratios, (size_t)runs, sizeof *ratios, ascending);
        printf("Cairn's time over that of METIS, median of %d: %.2f\n", (int)runs,
               ratios[runs / 2]);
    }
    return CAIRN_OK;
}

int main(int argc, char **argv) {
    omp_set_num_threads(1);
    Error error;
    if (race(argc - 1, argv + 1, &error) != CAIRN_OK) {
        fprintf(stderr, "%s\n", error.message);
        return 2;
    }
    return 0;
}
