#include "core/suggestion.h"

#include "core/types.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_COMPARED = 48, SHORTEST_START = 4 };

/* The words of PETSc, hypre, PyAMG, SciPy and MATLAB, in lower case and without - and _. */
static const struct {
    const char *what;
    const char *ours;
    const char *theirs;
} translations[] = {
    {"method", "boomeramg", "hypre hypreamg classical rs rugestuben"},
    {"method", "amg", "gamg ml muelu pyamg amgcl amgx agmg sa saamg smoothedaggregation"},
    {"method", "gmg", "mg multigrid geometric"},
    {"method", "pfmg", "smg struct"},
    {"method", "cholmod", "cholesky chol direct mumps pardiso"},
    {"method", "lu", "umfpack superlu splu spsolve klu"},
    {"method", "sgs", "sor ssor gs gaussseidel"},
    {"method", "jacobi", "diag diagonal"},
    {"method", "none", "identity"},
    {"option", "pc", "pctype precond preconditioner method solver"},
    {"option", "krylov", "ksp ksptype accel"},
    {"option", "rtol", "tol tolerance ksprtol reltol"},
    {"option", "atol", "kspatol abstol"},
    {"option", "max-iterations", "maxit maxits maxiter maxiters kspmaxit"},
    {"option", "monitor", "kspmonitor verbose"},
    {"option", "out", "output"},
    {"option", "threads", "nthreads numthreads cores"},
    {"option", "kappa", "coefficient conductivity diffusion permeability"},
    {"option", "source", "load forcing"},
    {"option", "space", "element order degree"},
    {"key", "threshold", "theta strength strongthreshold"},
    {"key", "levels", "maxlevels"},
    {"key", "coarse-size", "maxcoarse"},
    {"key", "coarse", "coarsesolver"},
    {"key", "smoother", "relax relaxtype"},
    {"key", "sweeps", "nu numsweeps"},
    {"value", "cg", "pcg"},
    {"value", "none", "richardson"},
    {"value", "gs", "sor gaussseidel"},
    {"value", "sgs", "ssor"},
    {"value", "p1", "cg1 lagrange linear"},
    {"value", "p2", "cg2 quadratic"},
};

static bool is_among(const char *name, const char *words) {
    while (*words != '\0') {
        const char *letter = name + strspn(name, "-_");
        while (*letter != '\0' && *words != ' ' && tolower((unsigned char)*letter) == *words) {
            letter += 1 + strspn(letter + 1, "-_");
            words++;
        }
        if (*letter == '\0' && (*words == ' ' || *words == '\0')) {
            return true;
        }
        words += strcspn(words, " ");
        words += *words == ' ';
    }
    return false;
}

static bool translates(const char *what, const char *name, const char *ours) {
    for (int i = 0; i < COUNT_OF(translations); i++) {
        if (strcmp(translations[i].what, what) == 0 && strcmp(translations[i].ours, ours) == 0) {
            return is_among(name, translations[i].theirs);
        }
    }
    return false;
}

/* Edits between the starts of two names, ignoring case; a swap of neighbours is one edit. */
static int edit_distance(const char *a, const char *b) {
    const int rows = (int)strnlen(a, LONGEST_COMPARED);
    const int columns = (int)strnlen(b, LONGEST_COMPARED);
    int cost[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1];
    for (int i = 0; i <= rows; i++) {
        for (int j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            const int differ = tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]);
            cost[i][j] = MIN(cost[i - 1][j - 1] + differ, MIN(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                cost[i][j] = MIN(cost[i][j], cost[i - 2][j - 2] + 1);
            }
        }
    }
    return cost[rows][columns];
}

/* One edit is near, or two in a long name; in a name of two letters, only another case is. */
static int most_edits(const char *a, const char *b) {
    const size_t length = MIN(strlen(a), strlen(b));
    return length < 3 ? 0 : length < 7 ? 1 : 2;
}

const char *suggest_name(const char *what, const char *name, const char *const *known, int count) {
    const char *nearest = NULL;
    const char *completed = NULL;
    int shortest = LONGEST_COMPARED;
    int completions = 0;
    for (int i = 0; i < count; i++) {
        if (translates(what, name, known[i])) {
            return known[i];
        }
        const int distance = edit_distance(name, known[i]);
        if (distance < shortest && distance <= most_edits(name, known[i])) {
            shortest = distance;
            nearest = known[i];
        }
        if (strlen(name) >= SHORTEST_START && strncasecmp(name, known[i], strlen(name)) == 0) {
            completed = known[i];
            completions++;
        }
    }
    return nearest == NULL && completions == 1 ? completed : nearest;
}

static bool is_in_word(char letter) {
    return isalnum((unsigned char)letter) || letter == '_';
}

/* The length of the foreign spelling at this place, or 0. */
static size_t find_spelling(const char *text, const char *at, const char **ours) {
    static const char *const spellings[][2] = {
        {"**", "^"},        {".^", "^"},        {".*", "*"},        {"./", "/"},
        {"²", "^2"},        {"π", "pi"},        {"x[0]", "x"},      {"x[1]", "y"},
        {"x[2]", "z"},      {"np.", ""},        {"numpy.", ""},     {"math.", ""},
        {"ufl.", ""},       {"std::", ""},      {"and", "&&"},      {"or", "||"},
        {"M_PI", "pi"},     {"pi", "pi"},       {"fabs", "abs"},    {"arcsin", "asin"},
        {"arccos", "acos"}, {"arctan", "atan"}, {"x", "x"},         {"y", "y"},
        {"z", "z"},         {"fmod", "mod"},    {"minimum", "min"}, {"maximum", "max"},
    };
    for (int i = 0; i < COUNT_OF(spellings); i++) {
        const size_t length = strlen(spellings[i][0]);
        if (strncasecmp(at, spellings[i][0], length) == 0 &&
            !(at > text && isalpha((unsigned char)at[-1]) && is_in_word(at[0])) &&
            !(is_in_word(at[length - 1]) && is_in_word(at[length]))) {
            *ours = spellings[i][1];
            return length;
        }
    }
    return 0;
}

void suggest_formula(const char *text, char *respelt) {
    for (const char *at = text; *at != '\0';) {
        const char *ours = NULL;
        const size_t length = find_spelling(text, at, &ours);
        if (length == 0) {
            *respelt++ = *at++;
            continue;
        }
        const bool is_factor =
            at > text && isdigit((unsigned char)at[-1]) && isalpha((unsigned char)*ours);
        respelt += sprintf(respelt, "%s%s", is_factor ? "*" : "", ours);
        at += length;
    }
    *respelt = '\0';
}
