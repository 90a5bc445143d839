#include "agglom/partition/validate.h"

/* Counts the parts whose cells do not all have the same value. */
static Index count_varied(const Members *members, Index parts, const Index *value) {
    Index varied = 0;
    for (Index part = 0; part < parts; part++) {
        const Index end = members->start[part + 1];
        Index m = members->start[part] + 1;
        while (m < end && value[members->node[m]] == value[members->node[m - 1]]) {
            m++;
        }
        varied += m < end;
    }
    return varied;
}

Status agglomeration_validate(const CellGraph *cells, const Agglomeration *agglomeration, int level,
                              Defects *defects, Error *error) {
    const Aggregates *const parts = &agglomeration->levels[level];
    const Index cell_count = cells->graph.nodes;
    for (Index cell = 0; cell < cell_count; cell++) {
        REQUIRE(parts->label[cell] >= 0 && parts->label[cell] < parts->count, CAIRN_ERROR_FAILED,
                "a cell is in no agglomerate of level %d", level + 1);
    }
    SCRATCH_POOL(scratch);
    Members members;
    TRY(members_create(&scratch, cell_count, parts, &members, error));
    for (Index part = 0; part < parts->count; part++) {
        REQUIRE(members_count(&members, part) > 0, CAIRN_ERROR_FAILED,
                "agglomerate %d of level %d is empty", part, level + 1);
    }
    REQUIRE(level + 1 == agglomeration->count ||
                count_varied(&members, parts->count, agglomeration->levels[level + 1].label) == 0,
            CAIRN_ERROR_FAILED, "level %d does not nest in level %d", level + 1, level + 2);

    Aggregates pieces;
    TRY(graph_components(&scratch, &cells->graph, parts->label, &pieces, error));
    defects->disconnected = count_varied(&members, parts->count, pieces.label);
    Index *const region = pieces.label;
    for (Index cell = 0; cell < cell_count; cell++) {
        region[cell] = mesh_cell_region(cells->mesh, cell);
    }
    defects->mixed = count_varied(&members, parts->count, region);
    return CAIRN_OK;
}
