/* The targets of the fuzzer. Each passes one input to a parser, and stops the program if what comes
 * back breaks the parser's promises. The sanitizers watch for the rest. */
#ifndef CAIRN_FUZZ_FUZZ_H
#define CAIRN_FUZZ_FUZZ_H

#include "io/input_file.h"

/* The input has a zero byte after it. A target returns the refusal, if there is one. */
typedef Status FuzzTarget(Pool *pool, InputFile input, Error *error);

FuzzTarget fuzz_mesh, fuzz_hdf5, fuzz_pvtu, fuzz_triangle, fuzz_matrix, fuzz_numbers;
FuzzTarget fuzz_study, fuzz_results;
FuzzTarget fuzz_options, fuzz_method;

/* Writes a file into the working folder. */
void fuzz_save(const char *name, const char *bytes, Offset size);

_Noreturn void fuzz_fail(const char *promise, const Error *error);

#define PROMISE(condition) ((condition) ? (void)0 : fuzz_fail(#condition, error))

#endif
