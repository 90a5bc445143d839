/* Times what comes before the solver: reading a mesh, refining it, and assembling.
 *     pipeline_speed MESH [REFINEMENTS [p1|dg1 [KAPPA]]]
 * Each figure is the least of several runs, on as many threads as OMP_NUM_THREADS allows. */
#include "core/timer.h"
#include "fem/assembly/assemble.h"
#include "fem/options/read_problem.h"
#include "fem/space/prolongation.h"
#include "io/mesh_file.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

enum { RUNS = 3 };

typedef enum { READING, REFINEMENT, ASSEMBLY, SUBSPACE, PHASE_COUNT } Phase;

typedef struct {
    const char *path;
    int64_t refinements;
    bool assembles;
    ProblemOptions options;
    double started;
    double seconds[PHASE_COUNT]; /* 0 until measured */
} Race;

static void end_phase(Race *race, Phase phase) {
    const double seconds = timer_now() - race->started;
    race->seconds[phase] = race->seconds[phase] > 0 ? MIN(race->seconds[phase], seconds) : seconds;
    race->started += seconds;
}

/* The step from DG to the continuous space, with which the solvers for DG begin. */
static Status create_subspace(Pool *pool, const Space *space, Error *error) {
    bool jumps = false;
    Space subspace;
    Csr prolongation;
    TRY(problem_has_jumps(space->problem, space->level, &jumps, error));
    TRY(space_create(pool, space->problem, space->level, ELEMENT_P1,
                     jumps ? CONTINUITY_SPLIT : CONTINUITY_WEAK, &subspace, error));
    return space_prolongation(pool, &subspace, space, &prolongation, error);
}

static Status run_once(Race *race, Error *error) {
    SCRATCH_POOL(pool);
    Mesh mesh;
    race->started = timer_now();
    TRY(mesh_file_read(&pool, race->path, NULL, &mesh, NULL, error));
    end_phase(race, READING);
    if (!race->assembles) {
        return CAIRN_OK;
    }
    MeshLevels levels;
    TRY(mesh_levels_create(&pool, &mesh, (int)race->refinements, REFINEMENT_RED, &levels, error));
    end_phase(race, REFINEMENT);
    Problem problem;
    Space space;
    Csr matrix;
    double *rhs = NULL;
    TRY(problem_create(&pool, &levels, &race->options, &problem, error));
    TRY(space_create(&pool, &problem, levels.count - 1, problem.element, CONTINUITY_PLAIN, &space,
                     error));
    TRY(assemble(&pool, &space, &matrix, &rhs, error));
    end_phase(race, ASSEMBLY);
    if (element_is_discontinuous(space.element)) {
        TRY(create_subspace(&pool, &space, error));
        end_phase(race, SUBSPACE);
    }
    return CAIRN_OK;
}

static void print_times(const Race *race) {
    static const char *const names[PHASE_COUNT] = {"reading", "refinement", "assembly", "subspace"};
    struct stat about;
    for (Phase phase = 0; phase < PHASE_COUNT && race->seconds[phase] > 0; phase++) {
        printf("%-10s %7.3f s", names[phase], race->seconds[phase]);
        if (phase == READING && stat(race->path, &about) == 0) {
            printf("  %.0f MB/s", (double)about.st_size / 1e6 / race->seconds[phase]);
        }
        printf("\n");
    }
}

int main(int count, const char **words) {
    const bool dg = count > 3 && strcmp(words[3], "dg1") == 0;
    Race race = {.path = words[1],
                 .assembles = count > 2,
                 .options = {.space = dg ? ELEMENT_DG1 : ELEMENT_P1, .dg.penalty = 20}};
    if (count < 2 || count > 5 || (count > 3 && !dg && strcmp(words[3], "p1") != 0) ||
        (count > 2 && !text_to_integer(words[2], &race.refinements)) || race.refinements < 0 ||
        race.refinements > INT_MAX) {
        fprintf(stderr, "usage: pipeline_speed MESH [REFINEMENTS [p1|dg1 [KAPPA]]]\n");
        return 2;
    }
    if (count > 4) {
        race.options.kappa = (TextList){words + 4, 1};
    }
    Error error;
    for (int run = 0; run < RUNS; run++) {
        if (run_once(&race, &error) != CAIRN_OK) {
            fprintf(stderr, "pipeline_speed: %s\n", error.message);
            return 1;
        }
    }
    print_times(&race);
    return 0;
}
