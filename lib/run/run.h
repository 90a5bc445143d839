/* One run: a method's setup and iteration, timed alike for every method, and its record. */
#ifndef CAIRN_RUN_RUN_H
#define CAIRN_RUN_RUN_H

#include "krylov/krylov.h"
#include "run/problem/problem_setup.h"
#include "run/records/record_fields.h"

#include <cairn/method.h>

/* The default of `converge`, so that the error that is measured is that of the discretisation. */
#define CONVERGE_RTOL "1e-12"

typedef struct {
    const char *pc;         /* of a task that takes one method */
    const CairnMethod *own; /* or NULL; if a caller gave it, `pc` is its name */
    TextList pcs;           /* of a task that takes several */
    KrylovOptions krylov;
    const char *x0;
    int threads;
    int repeat; /* or SETTING_AUTO, to go by the time of each method */
    int solves;
    bool monitor;
    bool history;
    bool level_sizes;
    bool profile;
} RunOptions;

extern const OptionSection method_section;
extern const OptionSection method_list_section;
extern const OptionSection krylov_section;
extern const OptionSection steering_section;
extern const OptionSection threads_section;
extern const OptionSection timing_section;
extern const OptionSection detail_section;

/* Decides the threads too, and refuses options that would have no effect. */
Status run_options_read(Pool *pool, const CairnOptions *options, RunOptions *run_options,
                        Error *error);

/* The checks of the problem's options and of these. */
Status run_options_check(const CairnOptions *options, Error *error);

/* Whether they are those of a task that takes several methods. */
bool options_compare(const CairnOptions *options);

/* The threads that a task with these options works on. */
Status options_thread_count(const CairnOptions *options, int *threads, Error *error);

typedef struct {
    const char *spec;
    const CairnMethod *own; /* a caller's, in place of the spec; or NULL */
    Setup setup;
    Preconditioner preconditioner;
    bool is_set_up;
    size_t memory_bytes;
    double setup_seconds;
    bool has_iterated;
    KrylovResult result;
    double solve_seconds;
    int solves; /* right-hand sides */
    int64_t all_iterations;
    const char *switched_from; /* the method that was given up, or NULL */
    int switched_after;
    int64_t sent_bytes; /* during the iteration, by all ranks */
    int64_t sent_messages;
    Error failure; /* why the setup or the iteration could not be done; or CAIRN_OK */
} Run;

/* For a run that has its spec and is otherwise zero; the setup needs no method table. Keeps a
 * failure of the method in the run. Only bad input, such as a key that names a missing file, is
 * returned. */
Status run_setup(Setup setup, Run *run, Error *error);

/* The same, where any failure is the caller's. */
Status run_require_setup(Setup setup, Run *run, Error *error);

/* Does nothing after a failure, and treats its own likewise. If the method names a stronger one and
 * is slow, that is set up and goes on from the iterate. */
Status run_iterate(Pool *pool, const System *system, const KrylovOptions *options, double *x,
                   Run *run, Error *error);

/* Takes the status of a step that was given the run's `failure` as its error, likewise. */
Status run_keep_failure(Status status, Run *run, Error *error);

bool run_solved(const Run *run);

/* A record of what the problem is. */
Status problem_record(Pool *pool, const CairnProblem *problem, json_t **record, Error *error);

/* A record with every field that the runs of all tasks share. */
Status run_record(Pool *pool, const CairnProblem *problem, const RunOptions *options,
                  const Run *run, json_t **record, Error *error);

/* Adds the field energy of a solution on a mesh, its fluxes if it is an answer, and its errors if
 * the problem has an exact one. */
Status run_record_errors(const CairnProblem *problem, const double *x, bool has_answer,
                         json_t *record, Error *error);

#endif
