/* A caller of the installed library, valid as C and as C++. Prints the energy of a small solve. */
#include <cairn/cairn.h>

#include <stdio.h>

/* Cairn has a function of this name too. The two must not meet. */
#ifdef __cplusplus
extern "C" {
#endif
int pool_allocate(void);
int pool_allocate(void) {
    return 0;
}
#ifdef __cplusplus
}
#endif

int main(void) {
    CairnError error;
    CairnOptions *options = NULL;
    CairnProblem *problem = NULL;
    CairnRecords *records = NULL;
    if (cairn_solve_options(&options, &error) ||
        cairn_options_set(options, "problem", "square", &error) ||
        cairn_options_set(options, "refine", "3", &error) ||
        cairn_problem_create(options, &problem, &error) || cairn_records_create(&records, &error) ||
        cairn_solve(problem, options, NULL, records, &error)) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    printf("%.6f\n", cairn_record_real(cairn_records_at(records, 0), "energy"));
    cairn_records_destroy(&records);
    cairn_problem_destroy(&problem);
    cairn_options_destroy(&options);
    return pool_allocate();
}
