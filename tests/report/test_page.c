#include "report/samples.h"

#include "core/text.h"

#include <expat.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *tables_of(Pool *pool, const char *path) {
    return REPORT(path, "format", "html", "max-figures", "0");
}

/* Runs with a PATH that holds only the given gnuplot, or none. */
static const char *page_with_gnuplot(Pool *pool, const char *path, const char *program,
                                     const char *figures, Error *error) {
    Text saved = {.pool = pool};
    Text folder = {.pool = pool};
    assert_ok(text_append(&saved, error, "%s", getenv("PATH")));
    assert_ok(text_append(&folder, error, "%s", temporary_path(pool, "gnuplot")));
    assert_true(program == NULL || symlink(program, folder.chars) == 0);
    *strrchr(folder.chars, '/') = '\0';
    setenv("PATH", folder.chars, 1);
    const char *const page = REPORT(path, "format", "html", "figures", figures);
    setenv("PATH", saved.chars, 1);
    return page;
}

/* The data of the figures, which need no gnuplot. */
static const char *figures_of(Pool *pool, const char *path, Error *error) {
    const char *const folder = temporary_path(pool, "figures");
    page_with_gnuplot(pool, path, NULL, folder, error);
    return folder;
}

TEST(each_problem_has_a_winner_and_failures_show) {
    const char *const page = tables_of(pool, sample_study(pool, 2, "bpx"));
    assert_contains(page, "gmg</span> is the fastest in 6 of 6 races.");
    assert_contains(page, "18 runs on 6 problems; 1 not solved");
    assert_contains(page,
                    "cube, refine=2, contrast=1e4</span></td><td class=\"winner\"><span>gmg"
                    "</span></td><td class=\"number\" data-value=\"2\">2.00×</td><td><span>amg");
    assert_int_equal(occurrences(page, "2 of 3"), 1);
    assert_int_equal(occurrences(page, "class=\"failed\"><span>failed"), 2);
}

TEST(a_quick_failure_wins_nothing_and_overlapping_times_tie) {
    const char *const lines[] = {"'pc':'a','status':'breakdown','total_s':0.1",
                                 "'pc':'b','status':'converged','total_s':3,'total_min_s':2.1",
                                 "'pc':'c','status':'limited','total_s':2,'total_max_s':2.2", NULL};
    const char *const page = tables_of(pool, sample_lines(pool, lines));
    assert_contains(page, ">c</span> and <span class=\"winner\">b</span> tie: a lead of 1.50×");
    assert_contains(page, "tie, 1.50×");
}

TEST(a_tie_is_no_win_and_one_stray_run_makes_no_tie) {
#define RUN(pc, level, times) "'pc':'" pc "','status':'converged','refine':" level "," times
    const char *const lines[] = {
        RUN("a", "1", "'total_s':1,'repeat':9,'total_high_s':1.02,'total_max_s':5"),
        RUN("b", "1", "'total_s':1.08,'repeat':9,'total_low_s':1.06,'total_min_s':1"),
        RUN("a", "2", "'total_s':1.08,'repeat':1"),
        RUN("b", "2", "'total_s':1,'repeat':1"),
        RUN("a", "3", "'total_s':1.3,'repeat':9,'total_low_s':1.1"),
        RUN("b", "3", "'total_s':1,'repeat':9,'total_high_s':1.2"),
        NULL};
    assert_contains(tables_of(pool, sample_lines(pool, lines)),
                    ">a</span> is the fastest in 1 of 3 races; a tie in 2.");
}

TEST(plain_records_give_curves_by_their_options) {
#define PLAIN(jump, iterations)                                                                    \
    "'pc':'a','status':'converged','refine':1,'iterations':" iterations ",'options':{'problem':"   \
    "'cube','refine':'0..1','kappa':['a/b=5','1=1','a/b=" jump "']}"
    const char *const lines[] = {PLAIN("1e4", "9"), PLAIN("1", "7"), NULL};
    const char *const path = sample_lines(pool, lines);
    assert_string_equal(REPORT(path, "format", "csv"),
                        "case,a\n\"cube, kappa[a/b]=1e4\",9\n\"cube, kappa[a/b]=1\",7\n");
    assert_contains(read_text(pool, figures_of(pool, path, error), "iterations-kappa-a-b-1.csv"),
                    "10000,9");
}

TEST(a_long_formula_is_spelt_out_only_against_another) {
#define WITH_SOURCE(source) "'pc':'a','status':'converged','options':{'source':'" source "'}"
    const char *lines[] = {"'pc':'a','status':'converged'", WITH_SOURCE("sin(pi*x)*sin(pi*y)"),
                           NULL, NULL};
    assert_contains(tables_of(pool, sample_lines(pool, lines)), ">source=…<");
    lines[2] = WITH_SOURCE("1");
    assert_contains(tables_of(pool, sample_lines(pool, lines)), ">source=sin(pi*x)*sin(pi*y)<");
}

TEST(plain_records_that_repeat_do_not_race_each_other) {
    const char *const lines[] = {"'pc':'a','status':'converged','total_s':1",
                                 "'pc':'b','status':'converged','total_s':2",
                                 "'pc':'b','status':'converged','total_s':5",
                                 "'pc':'a','status':'converged','total_s':9", NULL};
    assert_contains(tables_of(pool, sample_lines(pool, lines)), "fastest in 1 of 2 races; b in 1.");
}

TEST(curves_join_the_runs_that_differ_in_one_thing) {
    const char *const folder = figures_of(pool, sample_study(pool, 3, "bpx"), error);
    assert_string_equal(read_text(pool, folder, "iterations-contrast-2.csv"),
                        "series,contrast,iterations,failure\n"
                        "gmg,1,10,\ngmg,100,10,\ngmg,10000,10,\n"
                        "amg,1,14,\namg,100,15,\namg,10000,18,\n"
                        "bpx,1,60,\nbpx,100,60,\nbpx,10000,,failed\n");
    assert_contains(read_text(pool, folder, "iterations-level-3.csv"),
                    "amg,1,17,\namg,2,18,\namg,3,19,\nbpx,1,30,\nbpx,2,,failed\nbpx,3,90,\n");
    assert_contains(read_text(pool, folder, "time-per-unknown-1.csv"),
                    "gmg,800,30,\ngmg,6400,30,\n");
    assert_contains(read_text(pool, folder, "time-per-unknown-3.csv"), "bpx,6400,,failed\n");
}

/* The colour of the line with this title, in the script of the first figure of histories. */
static const char *colour_of(Pool *pool, const char *const *lines, const char *title,
                             Error *error) {
    const char *const folder = figures_of(pool, sample_lines(pool, lines), error);
    const char *const found = strstr(read_text(pool, folder, "residuals-1.svg.gp"), title);
    char *colour = NULL;
    assert_non_null(found);
    assert_ok(text_copy(pool, found - strlen("#000000\" "), strlen("#000000"), &colour, error));
    return colour;
}

TEST(a_method_has_its_colour_whatever_else_is_on_the_page) {
#define HISTORY(pc) "'pc':'" pc "','status':'converged','history':[1,0.1,0.01]"
    const char *const few[] = {HISTORY("boomeramg"), HISTORY("amg"), NULL};
    const char *const more[] = {HISTORY("amg:sweeps=2"), HISTORY("mine"),      HISTORY("amg"),
                                HISTORY("gmg"),          HISTORY("boomeramg"), NULL};
    const char *const amg = colour_of(pool, few, "title \"amg\"", error);
    assert_int_equal(amg[0], '#');
    assert_string_equal(colour_of(pool, more, "title \"amg\"", error), amg);
    assert_string_not_equal(colour_of(pool, more, "title \"amg:sweeps=2\"", error), amg);
    assert_string_equal(colour_of(pool, more, "title \"boomeramg\"", error),
                        colour_of(pool, few, "title \"boomeramg\"", error));
}

TEST(a_slow_one_level_history_is_cut_off) {
#define TEN "1,1,1,1,1,1,1,1,1,1,"
    const char *const lines[] = {
        "'pc':'gmg','status':'converged','levels':3,'history':[" TEN "1]",
        "'pc':'amg','status':'converged','levels':3,'history':[" TEN TEN TEN "1]",
        "'pc':'sgs','status':'converged','levels':1,'history':[" TEN TEN TEN TEN TEN "1]", NULL};
    assert_contains(
        read_text(pool, figures_of(pool, sample_lines(pool, lines), error), "residuals-1.svg.gp"),
        "set xrange [-1.200000000000000e+00:3.18");
}

TEST(panels_of_one_quantity_share_their_kind_of_axis) {
#define COUNT(pc, problem, level, iterations)                                                      \
    "'pc':'" pc "','status':'converged','problem':'" problem "','refine':" level                   \
    ",'iterations':" iterations
    const char *const lines[] = {COUNT("a", "p", "1", "8"),
                                 COUNT("a", "p", "2", "9"),
                                 COUNT("b", "p", "1", "8"),
                                 COUNT("b", "p", "2", "900"),
                                 COUNT("a", "q", "1", "8"),
                                 COUNT("a", "q", "2", "9"),
                                 NULL};
    const char *const folder = figures_of(pool, sample_lines(pool, lines), error);
    assert_contains(read_text(pool, folder, "iterations-level-1.svg.gp"), "set logscale y");
    assert_contains(read_text(pool, folder, "iterations-level-2.svg.gp"), "set logscale y");
}

TEST(a_parameter_of_the_method_gives_one_curve) {
#define THETA(theta, figures)                                                                      \
    "'pc':'agglom','problem_id':'1','written':{'pc':'agglom:theta=$t'},'parameters':{'t':" theta   \
    "},'options':{'pc':'agglom:theta=" theta "'},'status':'converged'," figures
    const char *const lines[] = {THETA("16", "'iterations':30,'total_s':1"),
                                 THETA("8", "'iterations':20,'total_s':2"), NULL};
    const char *const path = sample_lines(pool, lines);
    assert_string_equal(read_text(pool, figures_of(pool, path, error), "iterations-t-1.csv"),
                        "series,t,iterations,failure\n"
                        "agglom:theta=$t,8,20,\nagglom:theta=$t,16,30,\n");
    assert_contains(tables_of(pool, path), "agglom:theta=16</span> is the fastest, 2.00×");
}

TEST(only_what_the_records_support_is_drawn) {
    skip_without("gnuplot");
    const char *const lines[] = {
        "'pc':'a','status':'converged','space':'p1','refine':1,'h':0.5,'l2_error':0.04",
        "'pc':'a','status':'converged','space':'p1','refine':2,'h':0.25,'l2_error':0.01",
        "'pc':'b','status':'converged','space':'p1','refine':2,'lambda_min':0.1,'lambda_max':2",
        NULL};
    const char *const page = REPORT(sample_lines(pool, lines), "format", "html");
    assert_int_equal(occurrences(page, "<figure "), 2);
    assert_contains(page, "<h2>L2 error against h</h2>");
    assert_contains(page, "order 2.00");
    assert_contains(page, "<h2>Spectra</h2>");
    assert_contains(page, ">b (spectrum)<");
    assert_null(strstr(page, "<h2>Winners"));
}

TEST(a_large_study_gives_few_figures) {
    skip_without("gnuplot");
    const char *const page =
        REPORT(sample_study(pool, 6, "bpx"), "format", "html", "max-figures", "1");
    assert_int_equal(occurrences(page, "<figure "), 5);
    assert_contains(page, "<figcaption>cube, refine=6, contrast=1e4<");
    assert_contains(page, "1 of 18 figures");
    assert_null(strstr(page, "class=\"hint\""));
}

TEST(tables_come_without_a_working_gnuplot) {
    const char *const study = sample_study(pool, 1, "bpx");
    const char *const cases[][2] = {{NULL, "install the package gnuplot-nox"},
                                    {"/bin/false", "gnuplot failed"}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        const char *const page =
            page_with_gnuplot(pool, study, cases[i][0], temporary_path(pool, "a/b"), error);
        assert_contains(page, cases[i][1]);
        assert_contains(page, "winners-table");
        assert_int_equal(occurrences(page, "<figure "), 0);
    }
}

static void gather_characters(void *text, const char *characters, int length) {
    Error error;
    assert_int_equal(text_append(text, &error, "%.*s", length, characters), CAIRN_OK);
}

static const char *characters_of(Pool *pool, const char *svg) {
    Text text = {.pool = pool};
    XML_Parser parser = XML_ParserCreate(NULL);
    XML_SetUserData(parser, &text);
    XML_SetCharacterDataHandler(parser, gather_characters);
    const enum XML_Status status = XML_Parse(parser, svg, (int)strlen(svg), 1);
    XML_ParserFree(parser);
    assert_int_equal(status, XML_STATUS_OK);
    return text.chars;
}

TEST(awkward_names_stay_text_in_the_page_and_the_figures) {
    skip_without("gnuplot");
    const char *const folder = temporary_path(pool, "it's `a` folder");
    const char *const page =
        REPORT(sample_study(pool, 1, awkward_name), "format", "html", "figures", folder,
               "max-figures", "1", "title", awkward_name, "rows", "pc");
    assert_contains(page, "<h1>=&quot;a&#39;&lt;b&gt;`c`&#10;@d_%&amp;|\\</h1>");
    assert_null(strstr(page, "<b>"));
    const char *const names[] = {"times-1.svg", "residuals-1.svg", "iterations-contrast-1.svg"};
    for (int i = 0; i < COUNT_OF(names); i++) {
        assert_contains(characters_of(pool, read_text(pool, folder, names[i])),
                        "=\"a'<b>`c` @d_%&|\\");
    }
    assert_memory_equal(read_text(pool, folder, "times-1.pdf"), "%PDF", 4);
    assert_null(strpbrk(read_text(pool, folder, "times-1.pdf.gp"), "`@"));
}

TEST(names_that_look_like_xml_leave_a_figure_well_formed) {
    skip_without("gnuplot");
    const char *const folder = temporary_path(pool, "figures");
    REPORT(
        sample_lines(
            pool,
            (const char *[]){
                "'pc':']]>&#x0;\\uFFFF','status':'converged','total_s':2,'setup_s':1,'solve_s':1",
                NULL}),
        "format", "html", "figures", folder);
    assert_contains(characters_of(pool, read_text(pool, folder, "times-1.svg")), "#x0;");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_problem_has_a_winner_and_failures_show),
        cmocka_unit_test(a_quick_failure_wins_nothing_and_overlapping_times_tie),
        cmocka_unit_test(plain_records_give_curves_by_their_options),
        cmocka_unit_test(a_long_formula_is_spelt_out_only_against_another),
        cmocka_unit_test(a_tie_is_no_win_and_one_stray_run_makes_no_tie),
        cmocka_unit_test(plain_records_that_repeat_do_not_race_each_other),
        cmocka_unit_test(curves_join_the_runs_that_differ_in_one_thing),
        cmocka_unit_test(a_method_has_its_colour_whatever_else_is_on_the_page),
        cmocka_unit_test(a_slow_one_level_history_is_cut_off),
        cmocka_unit_test(panels_of_one_quantity_share_their_kind_of_axis),
        cmocka_unit_test(a_parameter_of_the_method_gives_one_curve),
        cmocka_unit_test(only_what_the_records_support_is_drawn),
        cmocka_unit_test(a_large_study_gives_few_figures),
        cmocka_unit_test(tables_come_without_a_working_gnuplot),
        cmocka_unit_test(awkward_names_stay_text_in_the_page_and_the_figures),
        cmocka_unit_test(names_that_look_like_xml_leave_a_figure_well_formed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
