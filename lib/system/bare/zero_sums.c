#include "system/bare/zero_sums.h"

#include <float.h>
#include <math.h>

/* An entry with fewer digits than %g prints is taken to end in zeros. */
enum { FEWEST_DIGITS = 6, MOST_DIGITS = 14 };

/* No rounding explains a sum above this share of its terms. */
static const double coarsest_rounding = 1e-3;

/* What the sums along the rows, or along the columns, show on one body. */
typedef struct {
    double held;     /* too large for rounding */
    double negative; /* these three are within it */
    double positive;
    double zero;
    double long_entries; /* off the diagonal, with as many digits as if they were rounded */
} Tally;

enum { TALLY_FIELDS = sizeof(Tally) / sizeof(double) };

static double decimal_unit(double value, int digits) {
    return pow(10, floor(log10(fabs(value))) + 1 - digits);
}

static int count_digits(double value) {
    const double scaled = round(fabs(value) / decimal_unit(value, MOST_DIGITS));
    if (!(scaled >= 1 && scaled < 1e16)) {
        return MOST_DIGITS;
    }
    int digits = MOST_DIGITS;
    for (int64_t rest = (int64_t)scaled; rest % 10 == 0; rest /= 10) {
        digits--;
    }
    return digits;
}

static bool is_float(double value) {
    return fabs(value) <= FLT_MAX && (double)(float)value == value;
}

typedef struct {
    double diagonal;
    double strongest; /* of the other entries */
    double magnitude;
    int terms;
} RowFacts;

static RowFacts facts_of(const Csr *seen, Index row) {
    RowFacts facts = {0};
    for (Offset k = seen->row_start[row]; k < seen->row_start[row + 1]; k++) {
        const double size = fabs(seen->value[k]);
        if (seen->column[k] == row) {
            facts.diagonal = seen->value[k];
        } else {
            facts.strongest = MAX(facts.strongest, size);
        }
        facts.magnitude += size;
        facts.terms += size > 0;
    }
    return facts;
}

/* How far from zero the sum can have come by being printed, or by float arithmetic. */
static double rounding_of(RowFacts row) {
    if (row.diagonal == 0 || row.strongest == 0) {
        return 0;
    }
    const int digits = (int)fmax(count_digits(row.diagonal), count_digits(row.strongest));
    const bool were_floats = (is_float(row.diagonal) && is_float(row.strongest)) || digits <= 9;
    return row.terms * decimal_unit(row.diagonal, MAX(digits, FEWEST_DIGITS)) / 2 +
           (were_floats ? 2 * FLT_EPSILON * row.magnitude : 0);
}

static void count_sum(double sum, RowFacts row, Tally *tally) {
    if (fabs(sum) <= CANCELLED_SUM * row.magnitude) {
        tally->zero++;
    } else if (fabs(sum) > coarsest_rounding * row.magnitude || fabs(sum) > rounding_of(row)) {
        tally->held++;
    } else {
        *((sum > 0) == (row.diagonal > 0) ? &tally->positive : &tally->negative) += 1;
        tally->long_entries += count_digits(row.strongest) >= FEWEST_DIGITS - 1;
    }
}

/* A small reaction term looks like rounding, but raises every sum or leaves the links short. */
static bool tally_floats(const Tally *tally) {
    return tally->held == 0 && (tally->positive == 0 || tally->negative > 0 ||
                                (tally->zero > 0 && tally->long_entries > 0));
}

typedef struct {
    const System *system;
    Csr seen;
    Components bodies;
    double *sums[2]; /* along the rows and along the columns */
    Tally *tallies[2];
} Survey;

static Status add_up(Pool *pool, Survey *survey, Error *error) {
    const Csr *const seen = &survey->seen;
    const Border *const border = survey->system->border;
    const Index rows = survey->system->matrix.rows;
    ALLOCATE_ZEROED(pool, survey->sums[0], rows);
    ALLOCATE_ZEROED(pool, survey->sums[1], seen->rows);
    for (Index i = 0; i < rows; i++) {
        for (Offset k = seen->row_start[i]; k < seen->row_start[i + 1]; k++) {
            survey->sums[0][i] += seen->value[k];
            survey->sums[1][seen->column[k]] += seen->value[k];
        }
    }
    if (border != NULL) {
        TRY(team_check(border->team, error));
        for (Index ghost = rows; ghost < seen->rows; ghost++) {
            border->values[ghost - rows] = survey->sums[1][ghost];
        }
        border->send_back(border, survey->sums[1]);
    }
    return CAIRN_OK;
}

static Status tally_bodies(Pool *pool, Survey *survey, int way, Error *error) {
    Team *const team = system_team(survey->system);
    ALLOCATE_ZEROED(pool, survey->tallies[way], survey->bodies.count);
    for (Index i = 0; i < survey->system->matrix.rows; i++) {
        Tally *const tally = &survey->tallies[way][survey->bodies.of_row[i]];
        if (tally->held == 0) {
            count_sum(survey->sums[way][i], facts_of(&survey->seen, i), tally);
        }
    }
    TRY(team_check(team, error));
    team_reduce(team, REDUCE_SUM, TALLY_FIELDS * survey->bodies.count,
                (double *)survey->tallies[way]);
    return CAIRN_OK;
}

static Status find_defects(Pool *pool, const Survey *survey, ZeroSums *sums, Error *error) {
    const Index rows = survey->system->matrix.rows;
    ALLOCATE_ZEROED(pool, sums->defect, rows);
    for (Index i = 0; i < rows; i++) {
        if (sums->null_space.vector_of[i] != NO_INDEX) {
            const int way = !tally_floats(&survey->tallies[0][survey->bodies.of_row[i]]);
            sums->defect[i] = survey->sums[way][i];
            sums->rounding =
                fmax(sums->rounding, fabs(sums->defect[i]) / csr_row_magnitude(&survey->seen, i));
        }
    }
    TRY(team_check(system_team(survey->system), error));
    sums->rounding = team_max(system_team(survey->system), sums->rounding);
    return CAIRN_OK;
}

Status zero_sums_find(Pool *pool, const System *system, ZeroSums *sums, Error *error) {
    SCRATCH_POOL(scratch);
    const Csr *const own = &system->matrix;
    Survey survey = {.system = system};
    TRY(border_seen_matrix(&scratch, own, system->border, &survey.seen, error));
    TRY(components_find(&scratch, own, system->border, 0, NULL, &survey.bodies, error));
    TRY(add_up(&scratch, &survey, error));
    TRY(tally_bodies(&scratch, &survey, 0, error));
    TRY(tally_bodies(&scratch, &survey, 1, error));

    bool *floats = NULL;
    bool by_rows_alone = false;
    bool is_rounded = false;
    ALLOCATE(&scratch, floats, survey.bodies.count);
    *sums = (ZeroSums){0};
    for (Index body = 0; body < survey.bodies.count; body++) {
        const bool by_rows = tally_floats(&survey.tallies[0][body]);
        const bool by_columns = tally_floats(&survey.tallies[1][body]);
        const Tally *const tally = &survey.tallies[!by_rows][body];
        const bool is_inexact = tally->negative + tally->positive > 0;
        floats[body] = by_rows || by_columns;
        by_rows_alone |= by_rows && !by_columns;
        sums->by_columns_alone |= by_columns && !by_rows;
        is_rounded |= floats[body] && is_inexact;
    }
    TRY(null_space_of_bodies(pool, own->rows, &survey.bodies, floats, system_team(system),
                             &sums->null_space, error));
    sums->null_space.is_lopsided = by_rows_alone && !system->symmetric;
    return is_rounded ? find_defects(pool, &survey, sums, error) : CAIRN_OK;
}
