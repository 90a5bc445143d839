/* A caller's own preconditioner, the inverse of the diagonal, in a race with two of Cairn's. */
#include <cairn/cairn.h>

#include <stdio.h>
#include <stdlib.h>

typedef struct {
    int32_t rows;
    double diagonal[];
} Scaling;

static CairnStatus set_up(void *context, const CairnCsr *matrix, void **state, CairnError *error) {
    (void)context;
    Scaling *const scaling = calloc(1, sizeof(Scaling) + (size_t)matrix->rows * sizeof(double));
    if (scaling == NULL) {
        snprintf(error->message, sizeof error->message, "no memory for the diagonal");
        return CAIRN_ERROR_MEMORY;
    }
    scaling->rows = matrix->rows;
    for (int32_t i = 0; i < matrix->rows; i++) {
        for (int64_t k = matrix->row_start[i]; k < matrix->row_start[i + 1]; k++) {
            scaling->diagonal[i] += matrix->column[k] == i ? matrix->value[k] : 0;
        }
    }
    *state = scaling;
    return CAIRN_OK;
}

static void apply(void *state, const double *r, double *z) {
    const Scaling *const scaling = state;
    for (int32_t i = 0; i < scaling->rows; i++) {
        z[i] = r[i] / scaling->diagonal[i];
    }
}

int main(void) {
    const CairnPreconditioner mine = {.name = "mine",
                                      .set_up = set_up,
                                      .apply = apply,
                                      .destroy = free,
                                      .is_symmetric = true,
                                      .is_linear = true};
    CairnError error;
    CairnOptions *options = NULL;
    CairnProblem *problem = NULL;
    CairnRecords *records = NULL;
    const bool failed = cairn_compare_options(&options, &error) ||
                        cairn_options_set(options, "box", "48,48", &error) ||
                        cairn_options_set(options, "kappa", "1 + 9*x*y", &error) ||
                        cairn_options_set(options, "pc", "gmg", &error) ||
                        cairn_options_set(options, "pc", "jacobi", &error) ||
                        cairn_problem_create(options, &problem, &error) ||
                        cairn_records_create(&records, &error) ||
                        cairn_compare_with(problem, options, &mine, 1, records, &error);

    for (int i = 0; !failed && i < cairn_records_count(records); i++) {
        const CairnRecord *const record = cairn_records_at(records, i);
        printf("%s: %d iterations, %s in %.4f s\n", cairn_record_text(record, "pc"),
               (int)cairn_record_integer(record, "iterations"), cairn_record_text(record, "status"),
               cairn_record_real(record, "total_s"));
    }
    if (failed) {
        fprintf(stderr, "%s\n", error.message);
    }
    cairn_records_destroy(&records);
    cairn_problem_destroy(&problem);
    cairn_options_destroy(&options);
    return failed;
}
