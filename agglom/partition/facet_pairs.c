#include "agglom/partition/facet_pairs.h"

#include "core/parts.h"
#include "mesh/box.h"

/* Along a row of a box, each square or cube has the corners of the one before, plus one. */
const Index *block_corners(const Mesh *mesh, Range block, Index buffer[BLOCK_CELLS * MAX_CORNERS]) {
    int count = shape_info(mesh->shape)->corner_count;
    if (mesh->grid == NULL) {
        return mesh->cell_vertices + (Offset)block.begin * count;
    }
    const int pieces = box_pieces(mesh->shape);
    const Index row_cells = mesh->grid->cells[0] * pieces;
    for (Index first = block.begin, end = 0; first < block.end; first = end) {
        end = MIN(block.end, first - first % row_cells + row_cells);
        Index *const corners = buffer + (first - block.begin) * count;
        for (int piece = 0; piece < MIN(pieces, end - first); piece++) {
            mesh_cell_corners(mesh, first + piece, corners + piece * count, &count);
        }
        const int period = pieces * count;
        for (Index k = period, length = (end - first) * count; k < length; k++) {
            corners[k] = corners[k - period] + 1;
        }
    }
    return buffer;
}

/* Neighbours are mostly numbered close together, so a facet waits for its second cell in a table
 * small enough for the cache. The few that are pushed out of it meet in a second round. */
enum { WAITING_BITS = 14, WAITING_PLACES = 1 << WAITING_BITS };

/* The key is the sum of the scrambled corners, made odd; 0 marks a free place. Two facets of a
 * million cells are mistaken for each other in one mesh out of ten million. */
typedef struct {
    uint64_t key;
    Index cell;
} OpenFacet;

typedef struct {
    const Mesh *mesh;
    PairVisitor *visit;
    void *context;
    int parts;
    OpenFacet *unmatched[MAX_THREADS];
    Offset unmatched_count[MAX_THREADS];
} PairSearch;

static inline uint64_t scramble(Index vertex) {
    uint64_t bits = ((uint64_t)vertex + 1) * 0x9E3779B97F4A7C15U;
    bits = (bits ^ bits >> 32) * 0xBF58476D1CE4E5B9U;
    return bits ^ bits >> 32;
}

SPECIALISED void key_simplices(int count, const Index *corners, Index cells, uint64_t *keys) {
    for (Index k = 0; k < cells * count; k++) {
        keys[k] = scramble(corners[k]);
    }
    for (Index cell = 0; cell < cells; cell++, keys += count) {
        uint64_t total = 0;
        for (int k = 0; k < count; k++) {
            total += keys[k];
        }
        for (int side = 0; side < count; side++) {
            keys[side] = (total - keys[side]) | 1;
        }
    }
}

VECTORISED static void key_facets(const Mesh *mesh, Range block, uint64_t *keys) {
    int count = 0;
    const Index *corners = mesh_cell_corners(mesh, block.begin, NULL, &count);
    if (mesh->shape == SHAPE_TRIANGLE) {
        key_simplices(3, corners, block.end - block.begin, keys);
        return;
    }
    if (mesh->shape == SHAPE_TETRAHEDRON) {
        key_simplices(4, corners, block.end - block.begin, keys);
        return;
    }
    for (Index cell = block.begin; cell < block.end; cell++) {
        const ShapeInfo *const info = shape_info(mesh_cell_shape(mesh, cell));
        for (int side = 0; side < info->side_count; side++) {
            uint64_t total = 0;
            for (int k = 0; k < info->side_size[side]; k++) {
                total += scramble(corners[info->sides[side][k]]);
            }
            *keys++ = total | 1;
        }
        corners += info->corner_count;
    }
}

/* Lists are written to every time and advanced if need be: branches would cost more. */
static Status match_nearby(Pool *pool, PairSearch *search, int part, Error *error) {
    enum { BLOCK_FACETS = BLOCK_CELLS * MAX_SIDES };
    const Mesh *const mesh = search->mesh;
    const int sides = shape_info(mesh->shape)->side_count;
    const Range cells = part_range(mesh->cell_count, search->parts, part);
    SCRATCH_POOL(scratch);
    OpenFacet *waiting = NULL;
    ALLOCATE_ZEROED(&scratch, waiting, WAITING_PLACES);
    OpenFacet *unmatched = NULL;
    Offset room = 0;
    Offset left = 0;
    FOR_EACH_BLOCK (block, cells) {
        RESERVE(pool, unmatched, room, left + BLOCK_FACETS + WAITING_PLACES);
        uint64_t keys[BLOCK_FACETS];
        IndexPair pairs[BLOCK_FACETS];
        key_facets(mesh, block, keys);
        /* Each key gives way to that of the facet that it pushes out, 0 for none, or 2 if it meets
         * its like. */
        int count = 0;
        for (Index cell = block.begin; cell < block.end; cell++) {
            for (const int end = count + (sides > 0 ? sides : mesh_side_count(mesh, cell));
                 count < end; count++) {
                const uint64_t key = keys[count];
                OpenFacet *const place = &waiting[key >> (64 - WAITING_BITS)];
                const bool is_met = place->key == key;
                keys[count] = place->key ^ ((key ^ 2) & -(uint64_t)is_met);
                pairs[count] = (IndexPair){place->cell, cell};
                *place = (OpenFacet){key & ((uint64_t)is_met - 1), cell};
            }
        }
        Offset found = 0;
        for (int k = 0; k < count; k++) {
            const IndexPair pair = pairs[k];
            const uint64_t key = keys[k];
            unmatched[left] = (OpenFacet){key, pair.first};
            pairs[found] = pair;
            left += (Offset)(key & 1);
            found += key == 2;
        }
        TRY(search->visit(pool, search->context, part, &(PairList){found, pairs}, error));
    }
    for (int place = 0; place < WAITING_PLACES && unmatched != NULL; place++) {
        unmatched[left] = waiting[place];
        left += waiting[place].key != 0;
    }
    search->unmatched[part] = unmatched;
    search->unmatched_count[part] = left;
    return CAIRN_OK;
}

/* A cell of each square or cube, and one that it touches there or in the previous along an axis. */
typedef struct {
    int axis;          /* 3 for the same square or cube */
    IndexPair offsets; /* from its first cell */
} BoxLink;

static int list_box_links(const Mesh *box, BoxLink *links) {
    const Index *const cubes = box->grid->cells;
    const int pieces = box_pieces(box->shape);
    const int count = shape_info(box->shape)->corner_count;
    const Index strides[4] = {pieces, pieces * cubes[0], pieces * cubes[0] * cubes[1], 0};
    int found = 0;
    for (int axis = 0; axis < 4; axis++) {
        const int shift = axis < 3 ? 1 << axis : 0;
        for (int pair = 0; pair < pieces * pieces; pair++) {
            const int own = pair / pieces;
            const int other = pair % pieces;
            unsigned own_corners = 0;
            unsigned other_corners = 0;
            for (int k = 0; k < count; k++) {
                const int corner = box_piece_corners(box->shape, box->grid->mirrored, other)[k];
                own_corners |= 1U << box_piece_corners(box->shape, box->grid->mirrored, own)[k];
                other_corners |= (corner & shift) == shift ? 1U << (corner - shift) : 0;
            }
            if (__builtin_popcount(own_corners & other_corners) >= box->dim &&
                (axis < 3 || other < own)) {
                links[found++] = (BoxLink){axis, {other - strides[axis], own}};
            }
        }
    }
    return found;
}

/* The pairs whose later cell is in these squares or cubes, and whose other is in `earlier`. */
static Status visit_box(Pool *pool, const PairSearch *search, int part, Range cubes, Range earlier,
                        Error *error) {
    enum { MOST_LINKS = 12 };
    const Mesh *const box = search->mesh;
    const int pieces = box_pieces(box->shape);
    const Range others = {earlier.begin * pieces, earlier.end * pieces};
    BoxLink links[MOST_LINKS];
    const int count = list_box_links(box, links);
    FOR_EACH_BLOCK (block, cubes) {
        IndexPair pairs[BLOCK_CELLS * MOST_LINKS];
        Offset found = 0;
        for (Index cube = block.begin; cube < block.end; cube++) {
            Index place[4] = {0, 0, 0, 1};
            box_split(cube, box->grid->cells[0], box->grid->cells[1], place);
            for (const BoxLink *link = links; link < links + count; link++) {
                const Index other = cube * pieces + link->offsets.first;
                pairs[found] = (IndexPair){other, cube * pieces + link->offsets.second};
                found += (place[link->axis] > 0) & range_contains(others, other);
            }
        }
        TRY(search->visit(pool, search->context, part, &(PairList){found, pairs}, error));
    }
    return CAIRN_OK;
}

static Range box_part(const PairSearch *search, int part) {
    return part_range(search->mesh->cell_count / box_pieces(search->mesh->shape), search->parts,
                      part);
}

static Status match_part(Pool *pool, void *context, int part, Error *error) {
    PairSearch *const search = context;
    if (search->mesh->grid != NULL) {
        return visit_box(pool, search, part, box_part(search, part), box_part(search, part), error);
    }
    return match_nearby(pool, search, part, error);
}

static Status match_the_rest(Pool *pool, const PairSearch *search, Error *error) {
    enum { LOOK_AHEAD = 16 };
    const int parts = search->parts;
    Offset total = 0;
    for (int part = 0; part < parts; part++) {
        total += search->unmatched_count[part];
    }
    SCRATCH_POOL(scratch);
    const int shift = __builtin_clzll((uint64_t)total + 1);
    const uint64_t mask = UINT64_MAX >> shift;
    OpenFacet *table = NULL;
    ALLOCATE_ZEROED(&scratch, table, mask + 1);
    PairList rest = {0};
    ALLOCATE(&scratch, rest.items, total);
    for (int part = 0; part < parts; part++) {
        const OpenFacet *const facets = search->unmatched[part];
        const Offset count = search->unmatched_count[part];
        for (Offset f = 0; f < count; f++) {
            __builtin_prefetch(&table[facets[MIN(f + LOOK_AHEAD, count - 1)].key >> shift]);
            uint64_t at = facets[f].key >> shift;
            while (table[at].key != 0 && table[at].key != facets[f].key) {
                at = (at + 1) & mask;
            }
            rest.items[rest.count] = (IndexPair){table[at].cell, facets[f].cell};
            rest.count += table[at].key != 0;
            table[at] = facets[f];
        }
    }
    return search->visit(pool, search->context, MAX_THREADS, &rest, error);
}

Status facet_pairs_visit(Pool *pool, const Mesh *mesh, PairVisitor *visit, void *context,
                         Error *error) {
    PairSearch search = {
        .mesh = mesh, .visit = visit, .context = context, .parts = parts_for(mesh->cell_count)};
    TRY(parts_run(pool, search.parts, match_part, &search, error));
    if (mesh->grid == NULL) {
        return match_the_rest(pool, &search, error);
    }
    const Index layer = mesh->grid->cells[0] * (mesh->dim == 3 ? mesh->grid->cells[1] : 1);
    for (int part = 1; part < search.parts; part++) {
        const Range cubes = box_part(&search, part);
        const Range first = {cubes.begin, cubes.begin + MIN(layer, cubes.end - cubes.begin)};
        TRY(visit_box(pool, &search, MAX_THREADS, first, (Range){0, cubes.begin}, error));
    }
    return CAIRN_OK;
}
