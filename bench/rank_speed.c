/* One of our methods on one thread, on threads and on ranks, against baselines on the same ranks:
 *
 *     mpirun -n 2 --bind-to none rank_speed PC BASELINE... OPTION=VALUE...
 *
 * The contestants take turns; after a warm-up, the median of three counts. */
#include <cairn/cairn.h>
#include <cairn/parallel.h>

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { ROUNDS = 4, MOST_BASELINES = 8, OUR_ENTRIES = 3 };

typedef struct {
    const char *pc;
    int threads;
    int ranks;
    double seconds[ROUNDS];
    int iterations;
} Contestant;

static void require(bool holds, const CairnError *error) {
    if (!holds) {
        fprintf(stderr, "rank_speed: %s\n", error->message);
        MPI_Abort(MPI_COMM_WORLD, 2);
    }
}

static bool is_option(const char *argument) {
    return argument[strcspn(argument, "=:")] == '=';
}

static CairnOptions *read_options(char **arguments, CairnError *error) {
    CairnOptions *options = NULL;
    require(!cairn_solve_options(&options, error), error);
    for (; *arguments != NULL; arguments++) {
        char *const equals = strchr(*arguments, '=');
        if (is_option(*arguments)) {
            *equals = '\0';
            require(!cairn_options_set(options, *arguments, equals + 1, error), error);
        }
    }
    return options;
}

static void take_turn(const CairnProblem *problem, CairnOptions *options, Contestant *contestant,
                      int round, CairnError *error) {
    char threads[16];
    CairnRecords *records = NULL;
    snprintf(threads, sizeof threads, "%d", contestant->threads);
    require(!cairn_options_set(options, "pc", contestant->pc, error) &&
                !cairn_options_set(options, "threads", threads, error) &&
                !cairn_records_create(&records, error) &&
                !cairn_solve(problem, options, NULL, records, error),
            error);
    const CairnRecord *const record = cairn_records_at(records, 0);
    contestant->seconds[round] =
        cairn_record_solved(record) ? cairn_record_real(record, "total_s") : INFINITY;
    contestant->iterations = (int)cairn_record_integer(record, "iterations");
    cairn_records_destroy(&records);
}

/* A plain barrier would spin, on a core that the threads need. */
static void wait_asleep(void) {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibarrier(MPI_COMM_WORLD, &request);
    for (int arrived = 0; !arrived; MPI_Test(&request, &arrived, MPI_STATUS_IGNORE)) {
        usleep(20000);
    }
}

static double median_after_warm_up(const double seconds[ROUNDS]) {
    return fmax(fmin(seconds[1], seconds[2]), fmin(fmax(seconds[1], seconds[2]), seconds[3]));
}

int main(int count, char **arguments) {
    int threading = 0;
    int rank = 0;
    int ranks = 0;
    MPI_Init_thread(&count, &arguments, MPI_THREAD_FUNNELED, &threading);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    CairnError error = {.message = "usage: rank_speed PC BASELINE... OPTION=VALUE..."};
    require(count > 3 && !is_option(arguments[1]), &error);
    Contestant contestants[OUR_ENTRIES + MOST_BASELINES] = {
        {.pc = arguments[1], 1, 1}, {.pc = arguments[1], ranks, 1}, {.pc = arguments[1], 1, ranks}};
    int entered = OUR_ENTRIES;
    for (int i = 2; i < count && i < 2 + MOST_BASELINES && !is_option(arguments[i]); i++) {
        contestants[entered++] = (Contestant){.pc = arguments[i], 1, ranks};
    }
    CairnOptions *options = read_options(arguments + 2, &error);
    CairnProblem *whole = NULL;
    CairnProblem *shared = NULL;
    require(!cairn_problem_create_on(MPI_COMM_WORLD, options, &shared, &error), &error);
    require(rank > 0 || !cairn_problem_create(options, &whole, &error), &error);
    for (int turn = 0; turn < ROUNDS * entered; turn++) {
        Contestant *const contestant = &contestants[turn % entered];
        wait_asleep();
        if (rank < contestant->ranks) {
            take_turn(contestant->ranks > 1 ? shared : whole, options, contestant, turn / entered,
                      &error);
        }
    }
    for (int i = 0; rank == 0 && i < entered; i++) {
        printf("%d ranks, %d threads: %7.3f s, %3d iterations, %s\n", contestants[i].ranks,
               contestants[i].threads, median_after_warm_up(contestants[i].seconds),
               contestants[i].iterations, contestants[i].pc);
    }
    cairn_problem_destroy(&whole);
    cairn_problem_destroy(&shared);
    cairn_options_destroy(&options);
    MPI_Finalize();
    return 0;
}
