/* A run cannot be stopped in the middle, and a signal handler may not print. So the handler wakes a
 * thread that does, while the run goes on. */
#include "interruption.h"

#include "print/print.h"
#include "print/progress.h"

#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>

static const int signals[] = {SIGINT, SIGTERM};
enum { SIGNAL_COUNT = sizeof signals / sizeof *signals };

static struct {
    const Command *command;
    Format format;
    bool is_watching;
    pthread_t thread;
    sem_t wake;
    struct sigaction before[SIGNAL_COUNT];
    atomic_int arrived;
    pthread_mutex_t lock; /* on the records */
    CairnRecords *records;
} watch = {.lock = PTHREAD_MUTEX_INITIALIZER};

static void note_signal(int number) {
    watch.arrived = number;
    sem_post(&watch.wake);
}

static void *await_signal(void *unused) {
    while (sem_wait(&watch.wake) != 0) {
    }
    const int number = watch.arrived;
    if (number == 0) {
        return unused;
    }
    pthread_mutex_lock(&watch.lock);
    flockfile(stderr); /* for good, so that no progress is shown among the rows */
    progress_clear();
    CairnError error;
    if (watch.records != NULL) {
        print_records(watch.records, watch.format, watch.command->print_table, &error);
        fflush(stdout);
    }
    fprintf(stderr, "cairn: stopped; %s\n",
            watch.records != NULL ? "these are the methods that had run" : "no method had run");
    signal(number, SIG_DFL);
    raise(number);
    return unused;
}

void interruption_begin(const Command *command, Format format) {
    watch.command = command;
    watch.format = format;
    watch.is_watching = sem_init(&watch.wake, 0, 0) == 0 &&
                        pthread_create(&watch.thread, NULL, await_signal, NULL) == 0;
    const struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    for (int i = 0; watch.is_watching && i < SIGNAL_COUNT; i++) {
        sigaction(signals[i], &action, &watch.before[i]);
    }
}

void interruption_keep(void *context, CairnRecords **standings) {
    (void)context;
    pthread_mutex_lock(&watch.lock);
    CairnRecords *const outdated = watch.records;
    watch.records = *standings;
    *standings = outdated;
    pthread_mutex_unlock(&watch.lock);
}

void interruption_end(void) {
    if (watch.is_watching) {
        for (int i = 0; i < SIGNAL_COUNT; i++) {
            sigaction(signals[i], &watch.before[i], NULL);
        }
        sem_post(&watch.wake);
        pthread_join(watch.thread, NULL);
        sem_destroy(&watch.wake);
    }
    cairn_records_destroy(&watch.records);
}
