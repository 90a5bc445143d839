/* Studies: grids of runs that a file describes, as in docs/studies.md. These tasks decide what to
 * run and keep the results. The caller's runner carries each job out, so it can use another
 * process, and enforce the limits. */
#ifndef CAIRN_STUDY_H
#define CAIRN_STUDY_H

#include <cairn/problem.h>
#include <cairn/record.h>

#ifdef __cplusplus
extern "C" {
#endif

/* All runs of a task exist before its first job, and stay in place until it returns. Until then
 * the task starts neither OpenMP nor MPI. So a runner may fork, and pass jobs to the child. */
typedef struct CairnRun CairnRun;

typedef struct {
    const CairnRun *run;
    uint64_t problem_key; /* jobs with equal keys can share one assembled problem */
    /* Each limit is 0 if there is none. */
    double assembly_seconds;
    double run_seconds;
    double memory_bytes;
    bool is_timed; /* its time will be held against that of other jobs */
} CairnJob;

/* Touches and frees this much memory, so that a timed run which follows, in any process, does not
 * pay for waking it. Does nothing if that was done a moment ago: `last_time` starts at 0, and is
 * kept between the calls. */
CAIRN_EXPORT void cairn_warm_memory(double bytes, double *last_time);

/* The two halves of a job. The problem may be NULL, for a run that assembles its own. The second
 * half appends one record. */
CAIRN_EXPORT CairnStatus cairn_run_assemble(const CairnRun *run, CairnProblem **problem,
                                            CairnError *error);
CAIRN_EXPORT CairnStatus cairn_run_execute(const CairnRun *run, const CairnProblem *problem,
                                           CairnRecords *records, CairnError *error);

typedef enum {
    CAIRN_JOB_RECORDED,
    CAIRN_JOB_ERROR, /* one of the halves returned an error */
    CAIRN_JOB_CRASH,
    CAIRN_JOB_TIME_LIMIT,
    CAIRN_JOB_MEMORY_LIMIT
} CairnJobEnd;

typedef struct {
    CairnJobEnd end;
    const char *text; /* the record as JSON, or else the reason; it lasts until the next job */
    bool in_assembly; /* it failed in the first half */
    double run_seconds;
    int64_t assembly_peak_bytes; /* of resident memory; 0 if unknown */
    int64_t run_peak_bytes;
} CairnJobResult;

typedef struct {
    /* Fills in a zeroed result. It fails only if the whole task cannot go on. */
    CairnStatus (*carry_out)(void *context, const CairnJob *job, CairnJobResult *result,
                             CairnError *error);
    void *context;
} CairnRunner;

/* Checks a study, does the runs that the results file "out" lacks, and appends the record of every
 * run. With "dry-run" it appends a description of each. */
CAIRN_EXPORT CairnStatus cairn_sweep_options(CairnOptions **options, CairnError *error);
CAIRN_EXPORT CairnStatus cairn_sweep(const char *path, const CairnOptions *options,
                                     CairnRunner runner, CairnRecords *records, CairnError *error);

/* Computes published tables, and appends a record with a verdict for each figure. With "list" it
 * appends a description of each table. */
CAIRN_EXPORT CairnStatus cairn_reproduce_options(CairnOptions **options, CairnError *error);
CAIRN_EXPORT CairnStatus cairn_reproduce(const char *const *paths, int count,
                                         const CairnOptions *options, CairnRunner runner,
                                         CairnRecords *records, CairnError *error);

/* Races the method of each section against the best of its baselines, and appends a record with
 * the ratio of their times. */
CAIRN_EXPORT CairnStatus cairn_bench_options(CairnOptions **options, CairnError *error);
CAIRN_EXPORT CairnStatus cairn_bench(const char *path, const CairnOptions *options,
                                     CairnRunner runner, CairnRecords *records, CairnError *error);

/* Appends the records of a results file, or of the output of `--format json`: the last one of each
 * run. It ignores a torn last line, and refuses a version that is newer than the library. */
CAIRN_EXPORT CairnStatus cairn_results_read(const char *path, CairnRecords *records,
                                            CairnError *error);

#ifdef __cplusplus
}
#endif

#endif
