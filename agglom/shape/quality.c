#include "agglom/shape/quality.h"

#include "agglom/shape/outline.h"
#include "core/parts.h"
#include "core/threads.h"

typedef struct {
    const CellGraph *cells;
    const Aggregates *parts;
    Members members;
    int threads;
    double (*values)[MEASURE_COUNT]; /* for each agglomerate */
    Offset inner_facets[MAX_THREADS];
} QualityJob;

static void measure_shape(Outline *outline, double *values) {
    const int dim = outline->cells->mesh->dim;
    const Point middle = bounds_centre(outline->vertices.bounds);
    double volume = 0; /* by the divergence theorem */
    double surface = 0;
    for (Index f = 0; f < outline->facet_count; f++) {
        const Facet *const facet = &outline->facets[f].facet;
        volume += point_dot(point_minus(facet->centre, middle), facet->normal) / dim;
        surface += point_length(facet->normal);
    }
    const Point box = bounds_extent(outline->vertices.bounds);
    values[MEASURE_DIAMETER] = vertex_set_diameter(&outline->vertices);
    values[MEASURE_COMPACTNESS] = dim == 2 ? 4 * M_PI * volume / (surface * surface)
                                           : cbrt(36 * M_PI * volume * volume) / surface;
    values[MEASURE_INSCRIBED] = 2 * outline_inscribed_radius(outline) / values[MEASURE_DIAMETER];
    values[MEASURE_BOX_FILL] = volume / (box.x[0] * box.x[1] * (dim == 2 ? 1 : box.x[2]));
}

static Status measure_share(Pool *pool, void *context, int thread, Error *error) {
    QualityJob *const job = context;
    Outline outline;
    TRY(outline_create(pool, job->cells, job->parts, &job->members, &outline, error));
    Index *last_met_by = NULL; /* from 1 */
    ALLOCATE_ZEROED(pool, last_met_by, job->parts->count);
    Offset inner_facets = 0;
    const Range range = part_range(job->parts->count, job->threads, thread);
    for (Index part = range.begin; part < range.end; part++) {
        TRY(outline_trace(&outline, part, error));
        Index neighbours = 0;
        for (Index f = 0; f < outline.facet_count; f++) {
            const OutlineFacet *const facet = &outline.facets[f];
            const Index outside = facet->outside;
            if (outside != NO_INDEX) {
                inner_facets += mesh_side_opens_face(job->cells->mesh, facet->cell, facet->side);
                neighbours += last_met_by[outside] != part + 1;
                last_met_by[outside] = part + 1;
            }
        }
        job->values[part][MEASURE_CELLS] = members_count(&job->members, part);
        job->values[part][MEASURE_NEIGHBOURS] = neighbours;
        measure_shape(&outline, job->values[part]);
    }
    job->inner_facets[thread] = inner_facets;
    return CAIRN_OK;
}

static Spread divided(Spread spread, double unit) {
    return (Spread){spread.minimum / unit, spread.mean / unit, spread.maximum / unit};
}

Status quality_measure(const CellGraph *cells, const Aggregates *parts, Quality *quality,
                       Error *error) {
    SCRATCH_POOL(scratch);
    QualityJob job = {.cells = cells, .parts = parts, .threads = parts_for(cells->graph.nodes)};
    TRY(members_create(&scratch, cells->graph.nodes, parts, &job.members, error));
    ALLOCATE_ZEROED(&scratch, job.values, parts->count);
    TRY(parts_run(&scratch, job.threads, measure_share, &job, error));

    *quality = (Quality){0};
    for (int thread = 0; thread < job.threads; thread++) {
        quality->edge_cut += job.inner_facets[thread];
    }
    quality->edge_cut /= 2;
    Spread *const of = quality->of;
    for (int measure = 0; measure < MEASURE_COUNT; measure++) {
        Spread spread = {INFINITY, 0, -INFINITY};
        for (Index part = 0; part < parts->count; part++) {
            const double value = job.values[part][measure];
            spread = (Spread){MIN(spread.minimum, value), spread.mean + value,
                              MAX(spread.maximum, value)};
        }
        spread.mean = MAX(spread.minimum, MIN(spread.maximum, spread.mean / parts->count));
        of[measure] = spread;
    }
    of[MEASURE_BALANCE] = divided(of[MEASURE_CELLS], of[MEASURE_CELLS].mean);
    of[MEASURE_UNIFORMITY] = divided(of[MEASURE_DIAMETER], of[MEASURE_DIAMETER].maximum);
    return CAIRN_OK;
}
