#include "core/expression.h"
#include "support/testing.h"

TEST(a_chain_of_comparisons_is_refused_with_its_proper_form) {
    static const char *const cases[][2] = {{"0.7<x<0.8", "write 0.7<x && x<0.8"},
                                           {"1 >= x > y >= 0", "write 1 >= x && x > y && y >= 0"},
                                           {"1+9*(0<=x-1<1)", "write 0<=x-1 && x-1<1"},
                                           {"y<1?2:0<min(x,y)<1?3:4", "0<min(x,y) && min(x,y)<1"},
                                           {"max(1,x==y!=z)", "write x==y && y!=z"},
                                           {"z>0||0<(x<1?x:y)<1", "0<(x<1?x:y) && (x<1?x:y)<1"},
                                           {"3>2>1", "write 3>2 && 2>1"}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        Expression expression;
        assert_fails(expression_parse(pool, cases[i][0], &expression, error), CAIRN_ERROR_INPUT,
                     cases[i][1]);
    }
}

TEST(separate_comparisons_are_no_chain) {
    static const struct {
        const char *text;
        double value;
    } cases[] = {{"(0.7<x)<0.8", 0},  {"0.7<x&&x<0.8", 1}, {"x<1?y<1:z<1", 0}, {"min(x<1,y>1)", 1},
                 {"(x<1)==(y<1)", 0}, {"x<=(y>=2)", 1},    {"x>1 || y!=1", 1}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        Expression expression;
        double value = -1;
        assert_ok(expression_parse(pool, cases[i].text, &expression, error));
        expression_evaluate(&expression, 1, (double[]){0.75, 2, 0}, &value);
        assert_true(value == cases[i].value);
    }
}

TEST(another_language_s_formula_is_refused_with_ours) {
    static const char *const cases[][2] = {
        {"x**2", "did you mean 'x^2'?"},
        {"np.sin(np.pi*x[0])*exp(X[1])", "did you mean 'sin(pi*x)*exp(y)'?"},
        {"x<1 and floor(y)>0 or z>M_PI", "did you mean 'x<1 && floor(y)>0 || z>pi'?"},
        {"2x+3pi", "did you mean '2*x+3*pi'?"},
        {"x**2+t", "unexpected"}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        Expression expression;
        assert_fails(expression_parse(pool, cases[i][0], &expression, error), CAIRN_ERROR_INPUT,
                     cases[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_chain_of_comparisons_is_refused_with_its_proper_form),
        cmocka_unit_test(separate_comparisons_are_no_chain),
        cmocka_unit_test(another_language_s_formula_is_refused_with_ours),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
