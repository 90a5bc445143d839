/* XDMF (Clarke and Mark), versions 2 and 3. The first grid gives the points. The grids that share
 * them add cells, or tag cells and facets, as those of DOLFINx do. */
#include "io/vtk/vtk_grid.h"
#include "io/xdmf/xdmf_elements.h"

#include <math.h>

enum { MAX_GRID_DEPTH = 64, BYTES_A_GRID = 1024, HEAD_BYTES = 1 << 16 };

typedef struct {
    const XdmfNode *node;
    XdmfElements elements;
    XdmfNodes scalars; /* its attributes with one value for each element */
    bool is_time_step;
    double *values; /* of the attribute that gives the tags, or NULL */
    int *tags;
} XdmfGrid;

typedef struct {
    MeshReader *reader;
    XdmfDocument document;
    DataItems items;
    XdmfGrid *grids;
    Offset grid_count;
    Offset grid_capacity;
    const XdmfNode *pieces; /* the collection that holds the first grid, or NULL */
    IdMap geometries;
    XdmfPoints *points; /* of each of those */
    Offset point_capacity;
    int dim;
} Xdmf;

bool xdmf_recognise(const InputFile *file) {
    Scanner scanner = scan_start(file, "");
    return word_starts_with(scan_word(&scanner), "<") &&
           memmem(file->bytes, MIN(file->size, HEAD_BYTES), "<Xdmf", strlen("<Xdmf")) != NULL;
}

static Status require_children(Xdmf *xdmf, const XdmfNode *node, const char *name, Offset least,
                               XdmfNodes *children, Error *error) {
    TRY(xdmf_children(&xdmf->document, node, name, children, error));
    SCAN_REQUIRE(&node->content, children->count >= least, "this %s lacks a %s",
                 word_excerpt(word_from(node->name)).chars, name);
    return CAIRN_OK;
}

static Status read_array(Xdmf *xdmf, const XdmfNode *owner, StoredArray *array, Error *error) {
    XdmfNodes items;
    TRY(require_children(xdmf, owner, "DataItem", 1, &items, error));
    return data_item_read(&xdmf->items, items.items[0], array, error);
}

static Status read_points(Xdmf *xdmf, const XdmfNode *geometry, XdmfPoints *points, Error *error) {
    MeshReader *const reader = xdmf->reader;
    const Word type = xdmf_attribute(geometry, "GeometryType", "Type", "XYZ");
    const bool is_split = word_is(type, "X_Y") || word_is(type, "X_Y_Z");
    SCAN_REQUIRE(&geometry->content, is_split || word_is(type, "XY") || word_is(type, "XYZ"),
                 "the geometry is '%s', not XY, XYZ, X_Y or X_Y_Z", word_excerpt(type).chars);
    const int dim = is_split ? (type.length + 1) / 2 : type.length;
    const int stride = is_split ? 1 : dim;
    XdmfNodes items;
    StoredArray arrays[3];
    TRY(require_children(xdmf, geometry, "DataItem", dim / stride, &items, error));
    for (int i = 0; i < dim / stride; i++) {
        TRY(data_item_read(&xdmf->items, items.items[i], &arrays[i], error));
        SCAN_REQUIRE(
            &items.items[i]->content,
            arrays[i].count == arrays[0].count && arrays[i].count % stride == 0 &&
                (is_split || arrays[i].width > 3 || arrays[i].width <= 1 || arrays[i].width == dim),
            "this array does not give %d coordinates for each point", dim);
    }
    points->first = reader->points.count;
    for (Offset start = 0; start < arrays[0].count; start += stride) {
        double position[3] = {0};
        for (int axis = 0; axis < dim; axis++) {
            position[axis] = arrays[is_split ? axis : 0].numbers[start + (is_split ? 0 : axis)];
        }
        TRY(reader_add_point(reader, &geometry->content, reader->points.count, position, error));
    }
    points->count = reader->points.count - points->first;
    for (int i = 0; i < dim / stride; i++) {
        pool_free(reader->scratch, arrays[i].numbers);
    }
    return CAIRN_OK;
}

/* `index` is NO_INDEX for the points of another mesh. */
static Status find_points(Xdmf *xdmf, const XdmfNode *grid, const XdmfNode *collection,
                          Index *index, Error *error) {
    XdmfNodes geometries;
    XdmfNodes items;
    TRY(require_children(xdmf, grid, "Geometry", 1, &geometries, error));
    TRY(require_children(xdmf, geometries.items[0], "DataItem", 1, &items, error));
    const int64_t key = data_item_key(items.items[0]);
    *index = id_map_find(&xdmf->geometries, key);
    if (xdmf->geometries.count == 0) {
        xdmf->pieces = collection;
    } else if (*index != NO_INDEX || collection == NULL || collection != xdmf->pieces) {
        return CAIRN_OK;
    }
    *index = xdmf->geometries.count;
    TRY(id_map_add(&xdmf->geometries, key, &(bool){0}, error));
    RESERVE(xdmf->reader->scratch, xdmf->points, xdmf->point_capacity, *index + 1);
    return read_points(xdmf, geometries.items[0], &xdmf->points[*index], error);
}

static const char *name_of(const XdmfNode *node) {
    return xdmf_attribute(node, "Name", NULL, "").chars;
}

static Status list_scalars(Xdmf *xdmf, XdmfGrid *grid, Error *error) {
    XdmfNodes *const scalars = &grid->scalars;
    TRY(xdmf_children(&xdmf->document, grid->node, "Attribute", scalars, error));
    Offset kept = 0;
    for (Offset i = 0; i < scalars->count; i++) {
        const XdmfNode *const node = scalars->items[kept] = scalars->items[i];
        kept += word_is(xdmf_attribute(node, "Center", NULL, ""), "Cell") &&
                word_is(xdmf_attribute(node, "AttributeType", "Type", "Scalar"), "Scalar");
    }
    scalars->count = kept;
    return CAIRN_OK;
}

static Status read_grid(Xdmf *xdmf, XdmfGrid grid, const XdmfNode *collection, Error *error) {
    MeshReader *const reader = xdmf->reader;
    XdmfNodes topologies;
    XdmfNodes sets;
    Index points = NO_INDEX;
    TRY(require_children(xdmf, grid.node, "Topology", 1, &topologies, error));
    if (xdmf->grid_count == 0) {
        TRY(xdmf_elements_check_type(topologies.items[0], error));
    }
    TRY(find_points(xdmf, grid.node, collection, &points, error));
    if (points == NO_INDEX) {
        return reader_note(reader, error, "the grid '%s' has other points, and is left out",
                           word_excerpt(word_from(name_of(grid.node))).chars);
    }
    TRY(xdmf_elements_check_type(topologies.items[0], error));
    TRY(list_scalars(xdmf, &grid, error));
    TRY(xdmf_children(&xdmf->document, grid.node, "Set", &sets, error));
    if (sets.count > 0) {
        TRY(reader_note(reader, error, "sets are not read; tags come from attributes"));
    }
    StoredArray array;
    TRY(read_array(xdmf, topologies.items[0], &array, error));
    TRY(xdmf_elements_read(reader, topologies.items[0], array, xdmf->points[points], &grid.elements,
                           error));
    pool_free(reader->scratch, array.numbers);
    xdmf->dim = MAX(xdmf->dim, grid.elements.dim);
    RESERVE(reader->scratch, xdmf->grids, xdmf->grid_capacity, xdmf->grid_count + 1);
    xdmf->grids[xdmf->grid_count++] = grid;
    return CAIRN_OK;
}

/* Of a series in time, only the first step is read. */
static Status read_grids(Xdmf *xdmf, const XdmfNode *parent, const XdmfNode *collection,
                         bool is_time_step, int depth, Error *error) {
    XdmfNodes grids;
    SCAN_REQUIRE(&parent->content, depth < MAX_GRID_DEPTH, "the grids hold each other in a circle");
    TRY(xdmf_children(&xdmf->document, parent, "Grid", &grids, error));
    const bool is_series = word_is(xdmf_attribute(parent, "CollectionType", NULL, ""), "Temporal");
    if (depth > 0 && !is_series && collection == NULL) {
        collection = parent;
    }
    for (Offset i = 0; i < (is_series ? MIN(grids.count, 1) : grids.count); i++) {
        const XdmfNode *const node = grids.items[i];
        const Word type = xdmf_attribute(node, "GridType", "Type", "Uniform");
        TRY(xdmf_spend(&xdmf->document, node, BYTES_A_GRID, error));
        if (word_is(type, "Collection") || word_is(type, "Tree")) {
            TRY(read_grids(xdmf, node, collection, is_time_step || is_series, depth + 1, error));
        } else if (word_is(type, "Uniform")) {
            TRY(read_grid(xdmf, (XdmfGrid){.node = node, .is_time_step = is_time_step || is_series},
                          collection, error));
        } else {
            TRY(reader_note(xdmf->reader, error, "a grid of the type '%s' is left out",
                            word_excerpt(type).chars));
        }
    }
    return CAIRN_OK;
}

/* Reads the grid's attribute of this name, if it has one. */
static Status read_values(Xdmf *xdmf, XdmfGrid *grid, const char *name, Error *error) {
    for (Offset i = 0; i < grid->scalars.count && grid->values == NULL; i++) {
        const XdmfNode *const node = grid->scalars.items[i];
        if (strcmp(name_of(node), name) == 0) {
            StoredArray array;
            TRY(read_array(xdmf, node, &array, error));
            SCAN_REQUIRE(&node->content, array.count == grid->elements.count,
                         "this attribute has %lld values for %d elements", (long long)array.count,
                         grid->elements.count);
            grid->values = array.numbers;
        }
    }
    return CAIRN_OK;
}

/* Tags may have any name, so a grid's only attribute counts as tags if its values are whole. */
static Status try_only_attribute(Xdmf *xdmf, XdmfGrid *grid, const char **name, Error *error) {
    if (*name != NULL || grid->scalars.count != 1 || grid->is_time_step) {
        return CAIRN_OK;
    }
    TRY(read_values(xdmf, grid, name_of(grid->scalars.items[0]), error));
    for (Index i = 0; grid->values != NULL && i < grid->elements.count; i++) {
        if (grid->values[i] != floor(grid->values[i]) || fabs(grid->values[i]) > INT32_MAX) {
            grid->values = NULL;
        }
    }
    *name = grid->values != NULL ? name_of(grid->scalars.items[0]) : NULL;
    return CAIRN_OK;
}

static Status offer_scalars(MeshReader *reader, const XdmfGrid *grid, RegionChoice *choice,
                            Error *error) {
    for (Offset i = 0; i < grid->scalars.count; i++) {
        TRY(region_choice_offer(reader, choice, name_of(grid->scalars.items[i]), &(bool){0},
                                error));
    }
    return CAIRN_OK;
}

static bool has_cells(const Xdmf *xdmf, const XdmfGrid *grid) {
    return grid->elements.dim == xdmf->dim;
}

static Status choose_regions(Xdmf *xdmf, Error *error) {
    RegionChoice choice = {0};
    XdmfGrid *const end = xdmf->grids + xdmf->grid_count;
    for (XdmfGrid *grid = xdmf->grids; grid < end; grid++) {
        TRY(has_cells(xdmf, grid) ? offer_scalars(xdmf->reader, grid, &choice, error) : CAIRN_OK);
    }
    for (XdmfGrid *grid = xdmf->grids; grid < end && xdmf->reader->region_array == NULL; grid++) {
        TRY(has_cells(xdmf, grid) ? try_only_attribute(xdmf, grid, &choice.chosen, error)
                                  : CAIRN_OK);
    }
    for (XdmfGrid *grid = xdmf->grids; grid < end && choice.chosen != NULL; grid++) {
        TRY(has_cells(xdmf, grid) ? read_values(xdmf, grid, choice.chosen, error) : CAIRN_OK);
    }
    return region_choice_conclude(xdmf->reader, &choice, error);
}

/* The array that the user named is preferred here too, but need not be there. */
static Status choose_boundaries(Xdmf *xdmf, XdmfGrid *grid, Error *error) {
    MeshReader usual = *xdmf->reader;
    RegionChoice choice = {0};
    TRY(offer_scalars(&usual, grid, &choice, error));
    usual.region_array = NULL;
    TRY(choice.chosen == NULL ? offer_scalars(&usual, grid, &choice, error) : CAIRN_OK);
    TRY(try_only_attribute(xdmf, grid, &choice.chosen, error));
    if (choice.chosen == NULL) {
        return reader_note(xdmf->reader, error,
                           "the facets of the grid '%s' have no one attribute of tags",
                           word_excerpt(word_from(name_of(grid->node))).chars);
    }
    TRY(read_values(xdmf, grid, choice.chosen, error));
    return reader_note(xdmf->reader, error, "boundaries come from the attribute '%s'",
                       word_excerpt(word_from(choice.chosen)).chars);
}

/* All at once, so that equal values of different grids get the same tag. */
static Status find_tags(Xdmf *xdmf, int dim, Error *error) {
    SCRATCH_POOL(scratch);
    XdmfGrid *const end = xdmf->grids + xdmf->grid_count;
    double *values = NULL;
    int *tags = NULL;
    Offset count = 0;
    Offset capacity = 0;
    for (const XdmfGrid *grid = xdmf->grids; grid < end; grid++) {
        for (Index i = 0;
             grid->elements.dim == dim && grid->values != NULL && i < grid->elements.count; i++) {
            SCAN_REQUIRE(&grid->node->content, isfinite(grid->values[i]) && count < INDEX_MAX - 1,
                         "the tag of element %d is not a finite number", i);
            RESERVE(&scratch, values, capacity, count + 1);
            values[count++] = grid->values[i];
        }
    }
    TRY(reader_tags_from_values(xdmf->reader, values, (Index)count, &tags, error));
    for (XdmfGrid *grid = xdmf->grids; grid < end; grid++) {
        if (grid->elements.dim == dim && grid->values != NULL) {
            grid->tags = tags;
            tags += grid->elements.count;
        }
    }
    return CAIRN_OK;
}

/* Where a cell was first listed, and the tag that it has from any grid. */
typedef struct {
    const XdmfElement *element;
    const XdmfGrid *grid;
    const int *tag;
} Listing;

/* A cell that an earlier grid has is that cell. One that the same grid has is left to be refused.
 */
static Status add_elements(Xdmf *xdmf, Error *error) {
    SCRATCH_POOL(scratch);
    IdMap known = {.pool = &scratch};
    Listing *cells = NULL;
    Offset capacity = 0;
    for (const XdmfGrid *grid = xdmf->grids; grid < xdmf->grids + xdmf->grid_count; grid++) {
        for (Index i = 0; i < grid->elements.count; i++) {
            const XdmfElement *const element = &grid->elements.items[i];
            const int *const tag = grid->tags != NULL ? &grid->tags[i] : NULL;
            const bool may_recur = element->dim == xdmf->dim && xdmf->grid_count > 1;
            const int64_t key = may_recur ? xdmf_element_key(element) : 0;
            const Index earlier = may_recur ? id_map_find(&known, key) : NO_INDEX;
            if (!may_recur || (earlier != NO_INDEX && cells[earlier].grid == grid)) {
                TRY(xdmf_element_add(xdmf->reader, element, tag, tag != NULL, error));
            } else if (earlier == NO_INDEX) {
                RESERVE(&scratch, cells, capacity, known.count + 1);
                cells[known.count] = (Listing){element, grid, tag};
                TRY(id_map_add(&known, key, &(bool){0}, error));
            } else if (cells[earlier].tag == NULL) {
                cells[earlier].tag = tag;
            }
        }
    }
    for (Index i = 0; i < known.count; i++) {
        TRY(xdmf_element_add(xdmf->reader, cells[i].element, cells[i].tag, cells[i].tag != NULL,
                             error));
    }
    return CAIRN_OK;
}

static Status read_document(Xdmf *xdmf, Error *error) {
    XdmfNodes domains;
    TRY(xdmf_document_read(xdmf->reader->scratch, xdmf->reader->file, &xdmf->document, error));
    TRY(require_children(xdmf, xdmf->document.top.first_child, "Domain", 1, &domains, error));
    for (Offset i = 0; i < domains.count; i++) {
        TRY(read_grids(xdmf, domains.items[i], NULL, false, 0, error));
    }
    SCAN_REQUIRE(&domains.items[0]->content, xdmf->grid_count > 0, "this Domain lacks a Grid");
    TRY(choose_regions(xdmf, error));
    for (Offset i = 0; i < xdmf->grid_count; i++) {
        if (xdmf->grids[i].elements.dim == xdmf->dim - 1 && xdmf->grids[i].elements.count > 0) {
            TRY(choose_boundaries(xdmf, &xdmf->grids[i], error));
        }
    }
    TRY(find_tags(xdmf, xdmf->dim, error));
    return find_tags(xdmf, xdmf->dim - 1, error);
}

Status xdmf_read(MeshReader *reader, Error *error) {
    reader->report.format = "XDMF";
    Xdmf xdmf = {.reader = reader, .geometries.pool = reader->scratch};
    xdmf.items = (DataItems){.document = &xdmf.document, .file_sizes.pool = reader->scratch};
    const Status status = read_document(&xdmf, error);
    pool_release(&xdmf.items.child);
    TRY(status);
    return add_elements(&xdmf, error) == CAIRN_OK ? CAIRN_OK
                                                  : error_prefix(error, "%s", reader->file->path);
}
