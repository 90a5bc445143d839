/* The child's side of a worker. */
#include "memory_use.h"
#include "worker.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <unistd.h>

bool socket_send(int socket, const void *bytes, size_t size) {
    for (size_t sent = 0; sent < size;) {
        const ssize_t count = send(socket, (const char *)bytes + sent, size - sent, MSG_NOSIGNAL);
        if (count < 0 && errno != EINTR) {
            return false;
        }
        sent += count > 0 ? count : 0;
    }
    return true;
}

bool socket_receive(int socket, void *bytes, size_t size) {
    for (size_t received = 0; received < size;) {
        const ssize_t count = read(socket, (char *)bytes + received, size - received);
        if (count == 0 || (count < 0 && errno != EINTR)) {
            return false;
        }
        received += count > 0 ? count : 0;
    }
    return true;
}

static bool reply(int socket, CairnStatus status, const char *text, const CairnError *error) {
    const CairnJobEnd end = status == CAIRN_OK             ? CAIRN_JOB_RECORDED
                            : status == CAIRN_ERROR_MEMORY ? CAIRN_JOB_MEMORY_LIMIT
                                                           : CAIRN_JOB_ERROR;
    text = status == CAIRN_OK ? text : error->message;
    const WorkerReply head = {end, memory_peak(getpid()), strlen(text)};
    memory_reset_peak();
    return socket_send(socket, &head, sizeof head) && socket_send(socket, text, head.length);
}

static bool execute(int socket, const CairnRun *run, const CairnProblem *problem) {
    CairnError error = {CAIRN_ERROR_MEMORY, "out of memory for a record"};
    CairnRecords *records = NULL;
    CairnStatus status = cairn_records_create(&records, &error);
    if (status == CAIRN_OK) {
        status = cairn_run_execute(run, problem, records, &error);
    }
    char *text = NULL;
    if (status == CAIRN_OK) {
        const CairnRecord *const record = cairn_records_at(records, 0);
        const size_t size = cairn_record_json(record, NULL, NULL, 0) + 1;
        text = malloc(size);
        const bool written = text != NULL && cairn_record_json(record, NULL, text, size) > 0;
        status = written ? CAIRN_OK : CAIRN_ERROR_MEMORY;
    }
    const bool replied = reply(socket, status, text, &error);
    free(text);
    cairn_records_destroy(&records);
    return replied;
}

/* A signal for the whole process group must end the parent first, or that would record a crash.
 * The child then follows, however the parent ended. */
static void follow_parent(pid_t parent) {
    signal(SIGINT, SIG_IGN);
    signal(SIGTERM, SIG_IGN);
    signal(SIGHUP, SIG_IGN);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent) {
        _exit(EXIT_FAILURE);
    }
}

void worker_serve(int socket, pid_t parent, const CairnRun *first) {
    follow_parent(parent);
    /* Whatever a dependency prints must stay out of the records. */
    dup2(STDERR_FILENO, STDOUT_FILENO);
    CairnError error;
    CairnProblem *problem = NULL;
    const CairnStatus status = cairn_run_assemble(first, &problem, &error);
    bool goes_on = reply(socket, status, "", &error) && status == CAIRN_OK;
    for (const CairnRun *run = NULL; goes_on && socket_receive(socket, &run, sizeof run);) {
        goes_on = execute(socket, run, problem);
    }
    cairn_problem_destroy(&problem);
    exit(EXIT_SUCCESS);
}
