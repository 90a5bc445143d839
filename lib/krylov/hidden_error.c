#include "krylov/hidden_error.h"

#include "core/threads.h"
#include "krylov/residual.h"

#include <math.h>

/* The links of one scale are within this factor of its strongest. */
static const double scale_width = 30;
enum { MOST_SCALES = 24 };

/* A row is boundary from the start if its links are less than this share of its entries. */
static const double least_linked = 0.05;

enum { LOOSE = -1, HELD = -2 };

typedef struct {
    const System *system;
    Csr seen;
    const double *r;
    double *noise;     /* that rounding leaves in each row of r */
    double *strongest; /* link of each row */
    double *ground;    /* its sum, unless that is rounding */
    double *place;     /* of each seen row: its cluster, LOOSE or HELD */
    bool *left_out;    /* of the clusters of this scale */
} Search;

/* Returns the error that the row shows alone. */
static double examine_row(const Search *search, Index i, double b, const double *x) {
    const Csr *const seen = &search->seen;
    double terms = fabs(b);
    double size = 0;
    double sum = 0;
    double links = 0;
    double strongest = 0;
    for (Offset k = seen->row_start[i]; k < seen->row_start[i + 1]; k++) {
        const double entry = fabs(seen->value[k]);
        const double link = seen->column[k] != i ? entry : 0;
        terms += entry * fabs(x[seen->column[k]]);
        size += entry;
        sum += seen->value[k];
        links += link;
        strongest = MAX(strongest, link);
    }
    search->noise[i] = ROW_NOISE * terms;
    search->strongest[i] = strongest;
    search->ground[i] = fabs(sum) > CANCELLED_SUM * size ? fabs(sum) : 0;
    search->place[i] = links > least_linked * size ? LOOSE : HELD;
    return size > 0 ? (fabs(search->r[i]) - search->noise[i]) / size : 0;
}

typedef struct {
    double error;
    double next_link; /* the strongest that joins rows which are neither held nor in one cluster */
    double largest_x;
} Findings;

static void findings_share(const System *system, Findings *findings) {
    team_reduce(system_team(system), REDUCE_MAX, sizeof *findings / sizeof(double),
                (double *)findings);
}

static Status examine_rows(const Search *search, const double *b, const double *x,
                           Findings *findings, Error *error) {
    SCRATCH_POOL(scratch);
    const System *const system = search->system;
    const Index rows = system->matrix.rows;
    if (system->border != NULL) {
        double *seen_x = NULL;
        ALLOCATE(&scratch, seen_x, search->seen.rows);
        for (Index i = 0; i < rows; i++) {
            seen_x[i] = x[i];
        }
        TRY(team_check(system_team(system), error));
        border_extend(system->border, rows, seen_x);
        x = seen_x;
    }
    const int parts = parts_for(rows);
    Findings partial[MAX_THREADS];
    FOR_EACH_PART (part, parts) {
        const Range range = part_range(rows, parts, part);
        Findings own = {0};
        for (Index i = range.begin; i < range.end; i++) {
            const double shown = examine_row(search, i, b[i], x);
            own.error = MAX(own.error, shown);
            own.next_link = MAX(own.next_link, search->place[i] == HELD ? 0 : search->strongest[i]);
            own.largest_x = MAX(own.largest_x, fabs(x[i]));
        }
        partial[part] = own;
    }
    *findings = (Findings){0};
    for (int part = 0; part < parts; part++) {
        findings->error = MAX(findings->error, partial[part].error);
        findings->next_link = MAX(findings->next_link, partial[part].next_link);
        findings->largest_x = MAX(findings->largest_x, partial[part].largest_x);
    }
    findings_share(system, findings);
    return CAIRN_OK;
}

typedef struct {
    double residual;
    double noise; /* squared */
    double ground;
    double loose_links; /* to other rows that are not held */
} Cluster;

/* Returns the row's strongest link out of its cluster to a row that is not held. */
static double add_row(const Search *search, Index i, Cluster *cluster) {
    const Csr *const seen = &search->seen;
    double strongest = 0;
    cluster->residual += search->r[i];
    cluster->noise += search->noise[i] * search->noise[i];
    cluster->ground += search->ground[i];
    for (Offset k = seen->row_start[i]; k < seen->row_start[i + 1]; k++) {
        const double other = search->place[seen->column[k]];
        if (other == HELD) {
            cluster->ground += fabs(seen->value[k]);
        } else if (other != search->place[i]) {
            cluster->loose_links += fabs(seen->value[k]);
            strongest = MAX(strongest, fabs(seen->value[k]));
        }
    }
    return strongest;
}

/* Judges the clusters of the links above the threshold, and marks those held that pass. */
static Status examine_scale(const Search *search, double threshold, double allowed,
                            Findings *findings, Error *error) {
    SCRATCH_POOL(scratch);
    const System *const system = search->system;
    const Index rows = system->matrix.rows;
    for (Index i = 0; i < rows; i++) {
        search->left_out[i] = search->place[i] == HELD || search->strongest[i] <= threshold;
    }
    Components found;
    Cluster *clusters = NULL;
    TRY(components_find(&scratch, &system->matrix, system->border, threshold, search->left_out,
                        &found, error));
    ALLOCATE_ZEROED(&scratch, clusters, found.count);
    for (Index i = 0; i < rows; i++) {
        search->place[i] = search->place[i] == HELD ? HELD : found.of_row[i];
    }
    TRY(team_check(system_team(system), error));
    border_extend(system->border, rows, search->place);
    *findings = (Findings){.largest_x = findings->largest_x};
    for (Index i = 0; i < rows; i++) {
        const double link = search->place[i] == HELD ? 0
                            : search->place[i] == LOOSE
                                ? search->strongest[i]
                                : add_row(search, i, &clusters[found.of_row[i]]);
        findings->next_link = MAX(findings->next_link, MIN(link, threshold));
    }
    team_reduce(system_team(system), REDUCE_SUM,
                found.count * (Index)(sizeof *clusters / sizeof(double)), (double *)clusters);
    for (Index c = 0; c < found.count; c++) {
        const double hold = clusters[c].ground + clusters[c].loose_links;
        const double net = fabs(clusters[c].residual) - sqrt(clusters[c].noise);
        findings->error = MAX(findings->error, hold > 0 ? net / hold : 0);
    }
    findings_share(system, findings);
    for (Index i = 0; i < rows && findings->error <= allowed; i++) {
        if (found.of_row[i] != NO_INDEX && clusters[found.of_row[i]].ground > threshold) {
            search->place[i] = HELD;
        }
    }
    return CAIRN_OK;
}

Status hidden_error_find(const System *system, const double *b, const double *x, double allowed,
                         double *r, double *found, Error *error) {
    SCRATCH_POOL(scratch);
    const Index rows = system->matrix.rows;
    Search search = {.system = system, .r = r};
    TRY(border_seen_matrix(&scratch, &system->matrix, system->border, &search.seen, error));
    ALLOCATE(&scratch, search.noise, rows);
    ALLOCATE(&scratch, search.strongest, rows);
    ALLOCATE(&scratch, search.ground, rows);
    ALLOCATE(&scratch, search.place, search.seen.rows);
    ALLOCATE(&scratch, search.left_out, rows);
    Findings findings;
    TRY(examine_rows(&search, b, x, &findings, error));
    const double most = allowed * findings.largest_x;
    double worst = findings.error;
    findings.error = 0;
    for (int scale = 0; scale < MOST_SCALES && findings.next_link > 0 && findings.error <= most;
         scale++) {
        TRY(examine_scale(&search, findings.next_link / scale_width, most, &findings, error));
        worst = MAX(worst, findings.error);
    }
    *found = worst > 0 ? MIN(1, worst / findings.largest_x) : 0;
    for (Index i = 0; *found > allowed && i < rows; i++) {
        const bool is_done = search.place[i] == HELD || findings.error <= most;
        r[i] = is_done && fabs(r[i]) <= search.noise[i] ? 0 : r[i];
    }
    return CAIRN_OK;
}
