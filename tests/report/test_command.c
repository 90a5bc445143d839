/* From real runs to a report, through the command. */
#include "report/samples.h"
#include "support/command.h"

TEST(the_shards_of_a_sweep_give_one_table) {
    static const char study[] = "problem = square\nrefine = 1\n$contrast = 1 | 1e4\n"
                                "kappa = 2=$contrast\npc = cholmod | jacobi\nmax-iterations = 2\n";
    const char *const path = temporary_file(pool, "study.ini", study, sizeof study - 1);
    const char *const shards[] = {temporary_path(pool, "1.jsonl"), temporary_path(pool, "2.jsonl")};
    for (int i = 0; i < COUNT_OF(shards); i++) {
        run_cairn(pool, "sweep '%s' --shard %d/2 --out '%s'", path, i + 1, shards[i]);
    }
    const CommandResult result =
        run_cairn(pool, "report '%s' '%s' '%s' --rows contrast --format csv", shards[1], shards[0],
                  shards[1]);
    assert_int_equal(result.exit_status, 0);
    assert_string_equal(result.out,
                        "contrast,cholmod,jacobi\n1,1,max_iterations\n1e4,1,max_iterations\n");
    assert_string_equal(result.err, "");
    assert_refused(pool, "did you mean 'contrast'", "report '%s' --rows contrats", shards[0]);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_shards_of_a_sweep_give_one_table)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
