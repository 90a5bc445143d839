#include "core/expression.h"

#include "core/suggestion.h"
#include "core/text.h"
#include "core/threads.h"

#include <ctype.h>
#include <math.h>
#include <muParserDLL.h>
#include <stdatomic.h>
#include <string.h>

/* muparser takes no longer formula. Its messages may quote all of one, and it copies them into 2048
 * bytes without looking at their length. */
enum { LONGEST_FORMULA = 19999, LONGEST_QUOTED = 1500 };

/* A parser has state, so a thread claims one for each call. They are created on first use. */
typedef struct {
    _Alignas(64) atomic_bool claimed;
    muParserHandle_t parser;
    double point[3];
} Evaluator;

typedef struct Formula {
    Evaluator evaluators[MAX_THREADS];
    char *text;
} Formula;

static void release_parsers(void *handle) {
    Formula *const formula = handle;
    for (int i = 0; i < MAX_THREADS; i++) {
        if (formula->evaluators[i].parser != NULL) {
            mupRelease(formula->evaluators[i].parser);
        }
    }
}

static void create_parser(Evaluator *evaluator, const char *text) {
    muParserHandle_t parser = mupCreate(muBASETYPE_FLOAT);
    mupDefineVar(parser, "x", &evaluator->point[0]);
    mupDefineVar(parser, "y", &evaluator->point[1]);
    mupDefineVar(parser, "z", &evaluator->point[2]);
    mupDefineConst(parser, "pi", M_PI);
    mupDefineConst(parser, "_pi", M_PI); /* muparser's own has 13 digits */
    mupDefineConst(parser, "e", M_E);
    mupDefineFun1(parser, "floor", floor, true);
    mupDefineFun1(parser, "ceil", ceil, true);
    mupDefineFun2(parser, "pow", pow, true);
    mupDefineFun2(parser, "mod", fmod, true);
    mupSetExpr(parser, text);
    evaluator->parser = parser;
}

/* muparser would take "x = 1" as an assignment. */
static bool has_assignment(const char *text) {
    for (const char *c = text; *c != '\0'; c++) {
        if (c[0] == '=' && c[1] != '=' && (c == text || strchr("<>!=", c[-1]) == NULL)) {
            return true;
        }
    }
    return false;
}

/* The next comparison or weaker operator outside brackets, or the end of the bracket or text. */
static const char *operand_end(const char *c) {
    for (int depth = 0; *c != '\0' && (depth > 0 || strchr("<>=!&|?:,)", *c) == NULL); c++) {
        depth += (*c == '(') - (*c == ')');
    }
    return c;
}

static int comparison_length(const char *c) {
    return (int)strspn(c, "<>=!");
}

/* muparser would take a < b < c as (a < b) < c. The formula must be well formed. */
static Status refuse_chains(const char *text, Error *error) {
    for (const char *first = text; *first != '\0'; first++) {
        if (first != text && strchr("(&|?:,", first[-1]) == NULL) {
            continue;
        }
        const char *sign = operand_end(first);
        const char *middle = sign + comparison_length(sign);
        if (middle == sign || comparison_length(operand_end(middle)) == 0) {
            continue;
        }
        SCRATCH_POOL(scratch);
        Text advice = {.pool = &scratch};
        for (const char *left = first; middle != sign; middle = sign + comparison_length(sign)) {
            sign = operand_end(middle);
            left += strspn(left, " ");
            TRY(text_append(&advice, error, "%s%.*s", advice.length > 0 ? " && " : "",
                            (int)(sign - left) - (sign[-1] == ' '), left));
            left = middle;
        }
        return FAIL(CAIRN_ERROR_INPUT,
                    "bad formula '%.200s': comparisons cannot be chained; write %.400s", text,
                    advice.chars);
    }
    return CAIRN_OK;
}

/* Replaces the stored message if the formula parses once it is spelt as we do. */
static Status refuse_foreign(muParserHandle_t parser, const char *text, Error *error) {
    char respelt[2 * LONGEST_QUOTED + 1];
    suggest_formula(text, respelt);
    int count = 0;
    mupSetExpr(parser, respelt);
    mupEvalMulti(parser, &count);
    if (mupError(parser)) {
        return error->status;
    }
    return FAIL(CAIRN_ERROR_INPUT, "bad formula '%.200s': did you mean '%.400s'?", text, respelt);
}

static Status fail_to_parse(muParserHandle_t parser, const char *text, Error *error) {
    const int size = (int)strlen(text);
    if (size > LONGEST_QUOTED) {
        const int position = MAX(0, MIN(mupGetErrorPos(parser), size));
        return FAIL(CAIRN_ERROR_INPUT,
                    "bad formula '%.40s...': the fault is at position %d, in '%.40s'", text,
                    position, text + MAX(0, position - 20));
    }
    const char *const cause = mupGetErrorMsg(parser);
    const int length = (int)strlen(cause);
    error_set(error, CAIRN_ERROR_INPUT, "bad formula '%.200s': %c%.*s", text,
              length > 0 ? tolower((unsigned char)cause[0]) : '?',
              length > 1 ? length - 1 - (cause[length - 1] == '.') : 0, cause + (length > 0));
    return refuse_foreign(parser, text, error);
}

static Status first_evaluation(Formula *formula, Expression *expression, Error *error) {
    create_parser(formula->evaluators, formula->text);
    muParserHandle_t parser = formula->evaluators->parser;
    int count = 0;
    const double *const values = mupEvalMulti(parser, &count);
    if (mupError(parser) || values == NULL) {
        return fail_to_parse(parser, formula->text, error);
    }
    REQUIRE(count == 1, CAIRN_ERROR_INPUT,
            "bad formula '%.200s': a comma may only separate the arguments of a function",
            formula->text);
    *expression = (Expression){.constant = values[0]};
    if (mupGetExprVarNum(parser) > 0) {
        *expression = (Expression){.formula = formula};
    }
    return CAIRN_OK;
}

Status expression_parse(Pool *pool, const char *text, Expression *expression, Error *error) {
    *expression = (Expression){0};
    if (text_to_real(text, &expression->constant)) {
        return CAIRN_OK;
    }
    REQUIRE(strlen(text) <= LONGEST_FORMULA, CAIRN_ERROR_INPUT,
            "a formula of %zu characters is longer than the limit of %d", strlen(text),
            LONGEST_FORMULA);
    REQUIRE(!has_assignment(text), CAIRN_ERROR_INPUT,
            "bad formula '%.200s': write == to compare two values", text);
    Formula *formula = NULL;
    ALLOCATE_ZEROED(pool, formula, 1);
    TRY(text_copy(pool, text, strlen(text), &formula->text, error));
    TRY(pool_defer(pool, release_parsers, formula, error));
    Status status = CAIRN_OK;
    /* muparser keeps its messages in a static buffer. */
#pragma omp critical(cairn_muparser)
    status = first_evaluation(formula, expression, error);
    return status == CAIRN_OK ? refuse_chains(text, error) : status;
}

static Evaluator *claim_evaluator(Formula *formula) {
    int slot = omp_get_thread_num() % MAX_THREADS;
    while (
        atomic_exchange_explicit(&formula->evaluators[slot].claimed, true, memory_order_acquire)) {
        slot = (slot + 1) % MAX_THREADS;
    }
    Evaluator *const evaluator = &formula->evaluators[slot];
    if (evaluator->parser == NULL) {
#pragma omp critical(cairn_muparser)
        create_parser(evaluator, formula->text);
    }
    return evaluator;
}

void expression_evaluate(const Expression *expression, int count, const double *points,
                         double *values) {
    if (expression->formula == NULL) {
        for (int i = 0; i < count; i++) {
            values[i] =
                expression->function != NULL
                    ? expression->function(expression->context, points + 3 * i, expression->tag)
                    : expression->constant;
        }
        return;
    }
    Evaluator *const evaluator = claim_evaluator(expression->formula);
    for (int i = 0; i < count; i++) {
        memcpy(evaluator->point, points + 3 * i, sizeof evaluator->point);
        values[i] = mupEval(evaluator->parser);
    }
    /* A new parser compiles on first use, and gives 0 if memory runs out. */
    const bool failed = mupError(evaluator->parser);
    for (int i = 0; failed && i < count; i++) {
        values[i] = NAN;
    }
    atomic_store_explicit(&evaluator->claimed, false, memory_order_release);
}
