#include "io/arrays/array_store.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

/* What the child may take for one step, beside a share for each byte of the file and the array. */
enum { FREE_SECONDS = 1, BYTES_A_SECOND = 1 << 19, FREE_MEMORY = 256 << 20, MEMORY_A_BYTE = 64 };
enum { WAITING_FACTOR = 60 }; /* from processor time to time on the clock */

struct ArrayStore {
    const ArrayLibrary *library;
    pid_t child; /* 0 once it has been waited for */
    int socket;
    Offset room; /* for the arrays still to be read, in bytes */
};

/* The child sends one when it has opened the file, and for each request one when it has found the
 * array. If that is to be read, another follows, and then the values. */
typedef struct {
    Error error;
    StoredArray array;
} Reply;

static bool transfer(int socket, void *bytes, Offset size, bool sending) {
    for (char *next = bytes; size > 0;) {
        const ssize_t count =
            sending ? send(socket, next, size, MSG_NOSIGNAL) : recv(socket, next, size, 0);
        if (count == 0 || (count < 0 && errno != EINTR)) {
            return false;
        }
        next += MAX(count, 0);
        size -= MAX(count, 0);
    }
    return true;
}

static Offset array_bytes(const StoredArray *array) {
    return array->count * (array->is_text ? 1 : (Offset)sizeof(double));
}

/* The same on both sides, so that the child allocates nothing that the parent would refuse. */
static Status make_room(Pool *pool, Offset *room, StoredArray *array, Error *error) {
    REQUIRE(array->count >= 0 && array->count <= *room && array_bytes(array) <= *room,
            CAIRN_ERROR_INPUT, "%lld values are declared, more than a file of this size can hold",
            (long long)array->count);
    *room -= array_bytes(array);
    ALLOCATE_ZEROED(pool, array->text, array_bytes(array) + 1);
    return CAIRN_OK;
}

Status array_set_shape(StoredArray *array, int rank, const uint64_t *lengths, Error *error) {
    array->exists = true;
    array->count = array->width = 1;
    for (int i = 0; i < rank; i++) {
        REQUIRE(lengths[i] <= MAX_INPUT_BYTES &&
                    !__builtin_mul_overflow(array->count, lengths[i], &array->count),
                CAIRN_ERROR_INPUT, "its declared size is beyond all bounds");
        array->width = (Offset)lengths[i];
    }
    return CAIRN_OK;
}

Status array_library_symbol(void *library, const char *name, void **address, Error *error) {
    *address = dlsym(library, name);
    REQUIRE(*address != NULL, CAIRN_ERROR_INPUT, "%s", dlerror());
    return CAIRN_OK;
}

void array_library_seal(void) {
    setrlimit(RLIMIT_NOFILE, &(struct rlimit){0, 0});
}

/* What the child knows of itself. */
typedef struct {
    int statistics;
    struct rlimit memory;
} Confinement;

/* The handlers of the calling program must not run here, and the libraries must not print. */
static Confinement confine(int socket) {
    for (int number = 1; number < NSIG; number++) {
        signal(number, SIG_DFL);
    }
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    const int nowhere = open("/dev/null", O_WRONLY);
    for (int stream = STDOUT_FILENO; stream <= STDERR_FILENO; stream++) {
        if (stream != socket) {
            dup2(nowhere, stream);
        }
    }
    Confinement confinement = {.statistics = open("/proc/self/statm", O_RDONLY)};
    getrlimit(RLIMIT_AS, &confinement.memory);
    return confinement;
}

static void set_timers(time_t seconds) {
    setitimer(ITIMER_PROF, &(struct itimerval){.it_value.tv_sec = seconds}, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_sec = WAITING_FACTOR * seconds}, NULL);
}

static void allow_step(Confinement confinement, Offset bytes) {
    set_timers(FREE_SECONDS + bytes / BYTES_A_SECOND);
    char pages[32] = "";
    if (pread(confinement.statistics, pages, sizeof pages - 1, 0) > 0) {
        const rlim_t limit =
            strtoull(pages, NULL, 10) * sysconf(_SC_PAGESIZE) + FREE_MEMORY + MEMORY_A_BYTE * bytes;
        confinement.memory.rlim_cur = MIN(confinement.memory.rlim_cur, limit);
        setrlimit(RLIMIT_AS, &confinement.memory);
    }
}

static Status load_library(const ArrayLibrary *library, void **handle, Error *error) {
    *handle = dlopen(library->path, RTLD_LAZY);
    if (*handle == NULL) {
        *handle = dlopen(strrchr(library->path, '/') + 1, RTLD_LAZY);
    }
    REQUIRE(*handle != NULL, CAIRN_ERROR_INPUT,
            "this file needs the %s library, which must be installed: %s", library->name,
            dlerror());
    return CAIRN_OK;
}

static bool send_reply(int socket, Reply *reply, Status status) {
    set_timers(0);
    reply->error.status = status;
    return transfer(socket, reply, sizeof *reply, true) && status == CAIRN_OK;
}

static _Noreturn void serve(ArrayStore store, const InputFile *input) {
    const Confinement confinement = confine(store.socket);
    Pool pool = {0};
    Reply reply = {0};
    void *handle = NULL;
    void *file = NULL;
    set_timers(FREE_SECONDS);
    Status status = load_library(store.library, &handle, &reply.error);
    if (status == CAIRN_OK) {
        allow_step(confinement, input->size);
        status = store.library->open(&pool, handle, input, &file, &reply.error);
    }
    bool goes_on = send_reply(store.socket, &reply, status);
    for (char name[MAX_ARRAY_NAME]; goes_on && transfer(store.socket, name, sizeof name, false);) {
        StoredArray *const array = &reply.array;
        *array = (StoredArray){0};
        allow_step(confinement, input->size);
        status = store.library->find(file, name, array, &reply.error);
        goes_on = send_reply(store.socket, &reply, status);
        if (goes_on && array->count > 0) {
            allow_step(confinement, input->size + MIN(array->count, store.room));
            status = make_room(&pool, &store.room, array, &reply.error);
            status = status == CAIRN_OK ? store.library->fill(file, array, &reply.error) : status;
            goes_on = send_reply(store.socket, &reply, status) &&
                      transfer(store.socket, array->text, array_bytes(array), true);
            pool_free(&pool, array->text);
        }
    }
    _exit(0);
}

/* Returns how the child ended. */
static int end_child(ArrayStore *store) {
    int ending = 0;
    shutdown(store->socket, SHUT_RDWR);
    while (store->child > 0 && waitpid(store->child, &ending, 0) < 0 && errno == EINTR) {
    }
    store->child = 0;
    return ending;
}

static void close_store(void *store) {
    end_child(store);
    close(((ArrayStore *)store)->socket);
}

static Status receive(ArrayStore *store, void *bytes, Offset size, Error *error) {
    if (transfer(store->socket, bytes, size, false)) {
        return CAIRN_OK;
    }
    const int ending = end_child(store);
    const int number = WIFSIGNALED(ending) ? WTERMSIG(ending) : 0;
    REQUIRE(number != SIGKILL, CAIRN_ERROR_MEMORY, "out of memory in the %s library",
            store->library->name);
    return FAIL(CAIRN_ERROR_INPUT, "the file is corrupt: the %s library %s on it",
                store->library->name,
                number == SIGPROF || number == SIGALRM ? "makes no progress" : "crashes");
}

static Status receive_reply(ArrayStore *store, Reply *reply, Error *error) {
    TRY(receive(store, reply, sizeof *reply, error));
    REQUIRE(reply->error.status == CAIRN_OK,
            reply->error.status == CAIRN_ERROR_MEMORY ? CAIRN_ERROR_MEMORY : CAIRN_ERROR_INPUT,
            "%.*s", CAIRN_MESSAGE_SIZE - 1, reply->error.message);
    return CAIRN_OK;
}

Status array_store_open(Pool *pool, const ArrayLibrary *library, const InputFile *input,
                        ArrayStore **store, Error *error) {
    REQUIRE(library->path != NULL, CAIRN_ERROR_INPUT,
            "this file needs the %s library, and Cairn was built without it", library->name);
    ALLOCATE(pool, *store, 1);
    int sockets[2];
    REQUIRE(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets) == 0, CAIRN_ERROR_FAILED,
            "cannot connect to a child process: %s", strerror(errno));
    const Offset room = input_inflation_limit(input->size);
    const pid_t child = fork();
    if (child == 0) {
        close(sockets[0]);
        serve((ArrayStore){.library = library, .socket = sockets[1], .room = room}, input);
    }
    const int cause = errno;
    close(sockets[1]);
    **store = (ArrayStore){library, child, sockets[0], room};
    TRY(pool_defer(pool, close_store, *store, error));
    REQUIRE(child > 0, CAIRN_ERROR_FAILED, "cannot start a child process: %s", strerror(cause));
    return receive_reply(*store, &(Reply){0}, error);
}

static Status read_array(Pool *pool, ArrayStore *store, const char *name, StoredArray *array,
                         Error *error) {
    char request[MAX_ARRAY_NAME] = "";
    REQUIRE(snprintf(request, sizeof request, "%s", name) < MAX_ARRAY_NAME, CAIRN_ERROR_INPUT,
            "the name is too long");
    Reply reply;
    transfer(store->socket, request, sizeof request, true); /* if it fails, so does the reply */
    TRY(receive_reply(store, &reply, error));
    *array = reply.array;
    TRY(make_room(pool, &store->room, array, error));
    if (array->count == 0) {
        return CAIRN_OK;
    }
    TRY(receive_reply(store, &reply, error));
    return receive(store, array->text, array_bytes(array), error);
}

Status array_store_read(Pool *pool, ArrayStore *store, const char *name, StoredArray *array,
                        Error *error) {
    return read_array(pool, store, name, array, error) == CAIRN_OK
               ? CAIRN_OK
               : error_prefix(error, "array '%.100s'", name);
}
