#include "system/system.h"

#include "fem/assembly/assemble.h"

System system_for_space(const Space *space) {
    return (System){
        .symmetric = assemble_is_symmetric(space),
        .block_size = element_is_discontinuous(space->element) ? space->cell_nodes : 1,
        .space = space,
    };
}

Status system_from_space(Pool *pool, const Space *space, System *system, Error *error) {
    double *rhs = NULL;
    *system = system_for_space(space);
    TRY(assemble(pool, space, &system->matrix, &rhs, error));
    system->rhs = rhs;
    return assemble_null_space(pool, space, &system->matrix, &system->null_space, error);
}

LevelSize system_size(const System *system) {
    return (LevelSize){system_share(system).total, system->border != NULL
                                                       ? system->border->total_entries
                                                       : csr_entries(&system->matrix)};
}

double system_row_magnitude(const System *system, Index row) {
    const Border *const border = system->border;
    return csr_row_magnitude(&system->matrix, row) +
           (border != NULL ? csr_row_magnitude(&border->block.foreign, row) : 0);
}

Status nodes_with_translations(Pool *pool, Index rows, Nodes *nodes, Error *error) {
    double *vectors = NULL;
    ALLOCATE_ZEROED(pool, vectors, (Offset)rows * nodes->size);
    for (Index i = 0; i < rows; i++) {
        vectors[(Offset)(i % nodes->size) * rows + i] = 1;
    }
    nodes->vectors = vectors;
    nodes->vector_count = nodes->size;
    return CAIRN_OK;
}

RowBlock system_rows(const System *system) {
    const Share share = system_share(system);
    RowBlock block = system->border != NULL ? system->border->block
                                            : (RowBlock){.rows = share, .columns = share};
    block.own = system->matrix;
    return block;
}

Status system_check_diagonal(const System *system, const Csr *own, Error *error) {
    for (Index i = 0; i < own->rows; i++) {
        const double diagonal = csr_entry(own, i, i);
        const long long number = system_share(system).first + i + 1;
        REQUIRE(diagonal > 0 || !system->symmetric, CAIRN_ERROR_NOT_SPD,
                "the matrix is not positive definite: diagonal entry %lld is %g", number, diagonal);
        REQUIRE(diagonal != 0, CAIRN_ERROR_INAPPLICABLE,
                "diagonal entry %lld is zero; --pc lu can take that", number);
    }
    return CAIRN_OK;
}

const char *system_definiteness_advice(const System *system) {
    if (system->space == NULL) {
        return system->rhs != NULL ? "; --pc lu solves an indefinite matrix" : "";
    }
    if (system->space->problem->edge_terms == EDGE_TERMS_POINTWISE) {
        return "; the penalty is probably too small: raise --penalty, or use --edge-terms lifted";
    }
    if (!space_has_face_terms(system->space) ||
        system->space->problem->dg.penalty == SETTING_AUTO) {
        return "";
    }
    return "; the penalty is probably too small: raise --penalty, or use --penalty auto";
}
