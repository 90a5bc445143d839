/* Carries out the jobs of a study in a child process, one for each problem, within their limits. */
#ifndef CAIRN_APPS_WORKER_H
#define CAIRN_APPS_WORKER_H

#include <cairn/cairn.h>

#include <sys/types.h>

/* All zero is an idle worker. */
typedef struct {
    pid_t process; /* or 0 */
    int socket;
    uint64_t problem_key;
    int64_t assembly_peak_bytes;
    double default_memory_bytes;
    double warmed_at;
    char *text; /* of the last result */
} Worker;

CairnRunner worker_runner(Worker *worker);
void worker_release(Worker *worker);

/* As progress_show, but a long job also leaves its steps in a log file. */
CairnListener worker_log;

/* Declares a worker whose child is ended on every way out of the enclosing block. */
#define SCOPED_WORKER(name) Worker name __attribute__((cleanup(worker_release))) = {0}

/* What the child answers to the assembly and to each run. `length` bytes of text follow. */
typedef struct {
    CairnJobEnd end;
    int64_t peak_bytes;
    size_t length;
} WorkerReply;

/* The life of the child: assembles the problem of `first`, then executes each run whose address
 * arrives, until the socket closes. */
_Noreturn void worker_serve(int socket, pid_t parent, const CairnRun *first);

/* False if the other end has gone. */
bool socket_send(int socket, const void *bytes, size_t size);
bool socket_receive(int socket, void *bytes, size_t size);

#endif
