/* A run of like elements is most of a large mesh file. It is first read in haste, in parts that
 * are assumed to begin at line breaks. If anything is amiss it is read again, item by item. */
#include "core/threads.h"
#include "io/mesh_reader.h"

#include <string.h>

enum { BATCH = 1024 }; /* numbers */

/* Whether the elements could all be read. */
static bool scan_in_haste(const IdMap *points, Scanner *scanner, ElementType type, Range elements,
                          Index *corners) {
    const int size = element_corner_count(type.kind);
    const int width = 1 + type.nodes;
    bool known = width <= BATCH;
    for (Index done = elements.begin; done < elements.end && known;) {
        const int count = MIN(BATCH / width, elements.end - done);
        int64_t numbers[BATCH];
        Error ignored;
        if (scan_integers(scanner, "a number", count * width, numbers, &ignored) != CAIRN_OK) {
            return false;
        }
        for (int i = 0; i < count; i++, done++) {
            for (int k = 0; k < size; k++) {
                const Index point = id_map_find(points, numbers[i * width + 1 + k]);
                corners[(Offset)done * size + k] = point;
                known &= point != NO_INDEX;
            }
        }
    }
    return known;
}

/* Moves past `count` elements, if the scanner is before the first and each has a line. */
static void skip_elements(Scanner *scanner, ElementType type, Index count) {
    if (scanner->binary) {
        const Offset bytes = (Offset)count * (1 + type.nodes) * scanner->integer_bytes;
        scanner->cursor += MIN(bytes, scanner->end - scanner->cursor);
        return;
    }
    for (Index i = 0; i < count && (i > 0 || !scan_at_end(scanner)); i++) {
        const char *const end = memchr(scanner->cursor, '\n', scanner->end - scanner->cursor);
        if (end == NULL) {
            return;
        }
        scanner->cursor = end + 1;
    }
}

static bool same_place(Scanner a, Scanner b) {
    return a.binary ? a.cursor == b.cursor
                    : !scan_at_end(&a) && !scan_at_end(&b) && a.cursor == b.cursor;
}

static bool scan_in_parts(const IdMap *points, Scanner *scanner, ElementType type, Index count,
                          Index *corners) {
    const int parts = parts_for(count);
    Scanner starts[MAX_THREADS];
    Scanner ends[MAX_THREADS];
    bool read[MAX_THREADS];
    starts[0] = *scanner;
    for (int part = 1; part < parts; part++) {
        const Range before = part_range(count, parts, part - 1);
        starts[part] = starts[part - 1];
        skip_elements(&starts[part], type, before.end - before.begin);
    }
    FOR_EACH_PART (part, parts) {
        Scanner own = starts[part];
        read[part] = scan_in_haste(points, &own, type, part_range(count, parts, part), corners);
        ends[part] = own;
    }
    for (int part = 0; part < parts; part++) {
        if (!read[part] || (part > 0 && !same_place(ends[part - 1], starts[part]))) {
            return false;
        }
    }
    *scanner = ends[parts - 1];
    return true;
}

Status reader_scan_block(MeshReader *reader, Scanner *scanner, ElementType type, Index count,
                         Index *corners, Error *error) {
    const int size = element_corner_count(type.kind);
    reader->higher_order |= type.nodes > size;
    if (scan_in_parts(&reader->points, scanner, type, count, corners)) {
        return CAIRN_OK;
    }
    for (Index i = 0; i < count; i++) {
        int64_t ignored = 0;
        Index read[MAX_CORNERS];
        TRY(scan_integer(scanner, "an element tag", &ignored, error));
        TRY(reader_scan_corners(reader, scanner, type, read, error));
        memcpy(corners + (Offset)i * size, read, size * sizeof *read);
    }
    return CAIRN_OK;
}
