/* The parent's side of a worker. The parent starts neither OpenMP nor MPI, which would not survive
 * a fork. It watches resident memory, since both reserve far more addresses than they use. */
#include "worker.h"

#include "commands/subcommand.h"
#include "memory_use.h"
#include "print/progress.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { WATCH_MILLISECONDS = 20, FAREWELL_MILLISECONDS = 10000 };

static double now(void) {
    struct timespec moment;
    clock_gettime(CLOCK_MONOTONIC, &moment);
    return (double)moment.tv_sec + 1e-9 * (double)moment.tv_nsec;
}

static bool has_spoken(const Worker *worker, int milliseconds) {
    return poll(&(struct pollfd){.fd = worker->socket, .events = POLLIN}, 1, milliseconds) > 0;
}

/* Returns the child's wait status. One that is at rest gets the time to finalise MPI. */
static int end_child(Worker *worker, bool is_at_rest) {
    int status = 0;
    if (worker->process == 0) {
        return status;
    }
    shutdown(worker->socket, SHUT_WR);
    if (!is_at_rest || !has_spoken(worker, FAREWELL_MILLISECONDS)) {
        kill(worker->process, SIGKILL);
    }
    while (waitpid(worker->process, &status, 0) < 0 && errno == EINTR) {
    }
    close(worker->socket);
    worker->process = 0;
    return status;
}

void worker_release(Worker *worker) {
    end_child(worker, true);
    free(worker->text);
    worker->text = NULL;
}

static void stop_sweep(int number) {
    static const char message[] = "\ncairn: stopped; with --out, the same command resumes\n";
    if (write(STDERR_FILENO, message, sizeof message - 1) < 0) {
        /* There is nobody to tell. */
    }
    signal(number, SIG_DFL);
    raise(number);
}

static CairnStatus start_child(Worker *worker, const CairnJob *job, CairnError *error) {
    int sockets[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets) != 0) {
        return refuse(error, "cannot connect to a child process: %s", strerror(errno));
    }
    fflush(NULL);
    const pid_t parent = getpid();
    const pid_t child = fork();
    if (child == 0) {
        close(sockets[0]);
        worker_serve(sockets[1], parent, job->run);
    }
    const int cause = errno;
    close(sockets[1]);
    if (child < 0) {
        close(sockets[0]);
        return refuse(error, "cannot start a child process: %s", strerror(cause));
    }
    worker->process = child;
    worker->socket = sockets[0];
    worker->problem_key = job->problem_key;
    return CAIRN_OK;
}

static CairnStatus reserve_text(Worker *worker, size_t length, CairnError *error) {
    free(worker->text);
    worker->text = calloc(length + 1, 1);
    return worker->text != NULL ? CAIRN_OK : refuse(error, "out of memory for a record");
}

static __attribute__((format(printf, 5, 6))) CairnStatus give_up(Worker *worker, CairnJobEnd end,
                                                                 WorkerReply *reply,
                                                                 CairnError *error,
                                                                 const char *format, ...) {
    end_child(worker, false);
    reply->end = end;
    TRY(reserve_text(worker, CAIRN_MESSAGE_SIZE, error));
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(worker->text, CAIRN_MESSAGE_SIZE, format, arguments);
    va_end(arguments);
    return CAIRN_OK;
}

static CairnStatus report_crash(Worker *worker, const char *stage, WorkerReply *reply,
                                CairnError *error) {
    const int status = end_child(worker, true);
    if (!WIFSIGNALED(status)) {
        return give_up(worker, CAIRN_JOB_CRASH, reply, error, "%s ended with exit status %d", stage,
                       WEXITSTATUS(status));
    }
    return give_up(worker, CAIRN_JOB_CRASH, reply, error, "%s ended on signal %d (%s)%s", stage,
                   WTERMSIG(status), strsignal(WTERMSIG(status)),
                   WTERMSIG(status) == SIGKILL ? ", perhaps for lack of memory" : "");
}

/* Waits for the child's answer, or ends the child and answers in its place. */
static CairnStatus await_reply(Worker *worker, const char *stage, double seconds, double bytes,
                               WorkerReply *reply, CairnError *error) {
    const double start = now();
    *reply = (WorkerReply){0};
    for (bool has_replied = false; !has_replied;) {
        has_replied = has_spoken(worker, WATCH_MILLISECONDS);
        if (!has_replied) {
            reply->peak_bytes = memory_peak(worker->process);
        } else if (!socket_receive(worker->socket, reply, sizeof *reply)) {
            return report_crash(worker, stage, reply, error);
        }
        if (bytes > 0 && (double)reply->peak_bytes > bytes) {
            return give_up(worker, CAIRN_JOB_MEMORY_LIMIT, reply, error,
                           "%s exceeded the memory limit of %.4g MB", stage, bytes / 1e6);
        }
        if (seconds > 0 && now() - start > seconds) {
            return give_up(worker, CAIRN_JOB_TIME_LIMIT, reply, error,
                           "%s exceeded the time limit of %.4g s", stage, seconds);
        }
    }
    TRY(reserve_text(worker, reply->length, error));
    return socket_receive(worker->socket, worker->text, reply->length)
               ? CAIRN_OK
               : report_crash(worker, stage, reply, error);
}

/* Here and not in the child, whose peak is measured. A method needs about twice as much again as
 * the assembly, but both processes together keep within the limit. */
static void warm_memory(Worker *worker, double limit) {
    const double assembled = (double)worker->assembly_peak_bytes;
    cairn_warm_memory(limit > 0 && limit < 3 * assembled ? limit - assembled : 2 * assembled,
                      &worker->warmed_at);
}

static CairnStatus carry_out(void *context, const CairnJob *job, CairnJobResult *result,
                             CairnError *error) {
    Worker *const worker = context;
    const double bytes = job->memory_bytes > 0 ? job->memory_bytes : worker->default_memory_bytes;
    WorkerReply reply = {CAIRN_JOB_RECORDED, 0, 0};
    if (worker->process == 0 || worker->problem_key != job->problem_key) {
        end_child(worker, true);
        TRY(start_child(worker, job, error));
        TRY(await_reply(worker, "assembly", job->assembly_seconds, bytes, &reply, error));
        worker->assembly_peak_bytes = reply.peak_bytes;
    }
    result->assembly_peak_bytes = worker->assembly_peak_bytes;
    result->in_assembly = reply.end != CAIRN_JOB_RECORDED;
    if (result->in_assembly) {
        end_child(worker, true);
    } else {
        if (job->is_timed) {
            warm_memory(worker, bytes);
        }
        const double start = now();
        /* If the child has gone, the wait finds that out. */
        socket_send(worker->socket, &job->run, sizeof job->run);
        TRY(await_reply(worker, "the run", job->run_seconds, bytes, &reply, error));
        result->run_seconds = now() - start;
        result->run_peak_bytes = reply.peak_bytes;
    }
    result->end = reply.end;
    result->text = worker->text;
    return CAIRN_OK;
}

CairnRunner worker_runner(Worker *worker) {
    worker->default_memory_bytes = 0.9 * (double)memory_available();
    signal(SIGINT, stop_sweep);
    signal(SIGTERM, stop_sweep);
    signal(SIGCHLD, SIG_DFL);
    return (CairnRunner){carry_out, worker};
}

void worker_log(void *context, CairnEvent event, const char *text) {
    if (event == CAIRN_EVENT_PROGRESS && !isatty(STDERR_FILENO)) {
        fprintf(stderr, "cairn: %s\n", text);
    } else {
        progress_show(context, event, text);
    }
}
