/* A caller's own mesh: an L of six triangles in two materials, refined, and three methods raced. */
#include <cairn/cairn.h>

#include <stdio.h>

static const double coordinates[] = {0, 0, 1, 0, 2, 0, 0, 1, 1, 1, 2, 1, 0, 2, 1, 2};
static const int32_t triangles[] = {0, 1, 4, 0, 4, 3, 1, 2, 5, 1, 5, 4, 3, 4, 7, 3, 7, 6};
static const int materials[] = {1, 1, 2, 2, 2, 2};

static const char *const settings[][2] = {
    {"refine", "5"}, {"kappa", "2=1e4"}, {"pc", "gmg"}, {"pc", "amg"}, {"pc", "cholmod"}};

int main(void) {
    const CairnMeshArrays mesh = {.dim = 2,
                                  .vertex_count = 8,
                                  .coordinates = coordinates,
                                  .cell_corners = 3,
                                  .cell_count = 6,
                                  .cells = triangles,
                                  .cell_tags = materials};
    CairnError error;
    CairnOptions *options = NULL;
    CairnProblem *problem = NULL;
    CairnRecords *records = NULL;
    bool failed = cairn_compare_options(&options, &error);
    for (size_t i = 0; i < sizeof settings / sizeof settings[0] && !failed; i++) {
        failed = cairn_options_set(options, settings[i][0], settings[i][1], &error);
    }
    failed = failed || cairn_problem_from_mesh(&mesh, options, &problem, &error) ||
             cairn_records_create(&records, &error) ||
             cairn_compare(problem, options, records, &error);

    for (int i = 0; !failed && i < cairn_records_count(records); i++) {
        const CairnRecord *const record = cairn_records_at(records, i);
        printf("%-8s %s in %.4f s, energy %.8f\n", cairn_record_text(record, "pc"),
               cairn_record_text(record, "status"), cairn_record_real(record, "total_s"),
               cairn_record_real(record, "energy"));
    }
    if (failed) {
        fprintf(stderr, "%s\n", error.message);
    }
    cairn_records_destroy(&records);
    cairn_problem_destroy(&problem);
    cairn_options_destroy(&options);
    return failed;
}
