/* libFuzzer's entry points. --target=NAME picks the parser. */
#include "fuzz.h"

#include "core/text.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    const char *option;
    FuzzTarget *run;
    const char *file; /* that every refusal must name */
} Target;

static const Target targets[] = {
    {"--target=mesh", fuzz_mesh, "input"},     {"--target=triangle", fuzz_triangle, "input"},
    {"--target=matrix", fuzz_matrix, "input"}, {"--target=numbers", fuzz_numbers, "input"},
    {"--target=study", fuzz_study, "input"},   {"--target=results", fuzz_results, ""},
    {"--target=options", fuzz_options, ""},    {"--target=method", fuzz_method, ""}};

static const Target *target;

void fuzz_fail(const char *promise, const Error *error) {
    fprintf(stderr, "broken promise: %s\nlast message: %s\n", promise, error->message);
    abort();
}

void fuzz_save(const char *name, const char *bytes, Offset size) {
    const Error *const error = &(Error){0};
    /* Some file systems flush a file that is emptied and written again. */
    unlink(name);
    const int file = open(name, O_WRONLY | O_CREAT | O_EXCL, 0600);
    PROMISE(file >= 0 && write(file, bytes, size) == size && close(file) == 0);
}

/* NOLINTBEGIN(readability-identifier-naming, readability-non-const-parameter) */
int LLVMFuzzerInitialize(int *count, char ***arguments);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerInitialize(int *count, char ***arguments) {
    for (int i = 1; i < *count; i++) {
        for (int k = 0; k < COUNT_OF(targets); k++) {
            target = strcmp((*arguments)[i], targets[k].option) == 0 ? &targets[k] : target;
        }
    }
    if (target == NULL) {
        fprintf(stderr, "name a parser with --target=NAME, as fuzz/run does\n");
        exit(2);
    }
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    SCRATCH_POOL(pool);
    Error *const error = &(Error){0};
    InputFile input = {.path = "input", .size = (Offset)size};
    PROMISE(text_copy(&pool, (const char *)bytes, size, &input.bytes, error) == CAIRN_OK);
    const Status status = target->run(&pool, input, error);
    if (status != CAIRN_OK) {
        PROMISE(status == CAIRN_ERROR_INPUT && error->status == status);
        PROMISE(error->message[0] != '\0' && strstr(error->message, target->file) != NULL);
    }
    return 0;
}
/* NOLINTEND(readability-identifier-naming, readability-non-const-parameter) */
