/* The items that all versions of MSH have: element types, and numbers that are skipped. */
#include "io/formats/gmsh.h"

/* Complete and serendipity elements of every order in common use. */
/* clang-format off */
static const ElementType types[] = {
    [15] = {ELEMENT_POINT, 1},
    [1] = {ELEMENT_SEGMENT, 2}, [8] = {ELEMENT_SEGMENT, 3}, [26] = {ELEMENT_SEGMENT, 4},
    [27] = {ELEMENT_SEGMENT, 5}, [28] = {ELEMENT_SEGMENT, 6}, [62] = {ELEMENT_SEGMENT, 7},
    [63] = {ELEMENT_SEGMENT, 8}, [64] = {ELEMENT_SEGMENT, 9}, [65] = {ELEMENT_SEGMENT, 10},
    [66] = {ELEMENT_SEGMENT, 11},
    [2] = {ELEMENT_TRIANGLE, 3}, [9] = {ELEMENT_TRIANGLE, 6}, [20] = {ELEMENT_TRIANGLE, 9},
    [21] = {ELEMENT_TRIANGLE, 10}, [22] = {ELEMENT_TRIANGLE, 12}, [23] = {ELEMENT_TRIANGLE, 15},
    [24] = {ELEMENT_TRIANGLE, 15}, [25] = {ELEMENT_TRIANGLE, 21}, [42] = {ELEMENT_TRIANGLE, 28},
    [43] = {ELEMENT_TRIANGLE, 36}, [44] = {ELEMENT_TRIANGLE, 45}, [45] = {ELEMENT_TRIANGLE, 55},
    [46] = {ELEMENT_TRIANGLE, 66}, [52] = {ELEMENT_TRIANGLE, 18}, [53] = {ELEMENT_TRIANGLE, 21},
    [54] = {ELEMENT_TRIANGLE, 24}, [55] = {ELEMENT_TRIANGLE, 27}, [56] = {ELEMENT_TRIANGLE, 30},
    [3] = {ELEMENT_QUADRILATERAL, 4}, [10] = {ELEMENT_QUADRILATERAL, 9},
    [16] = {ELEMENT_QUADRILATERAL, 8}, [36] = {ELEMENT_QUADRILATERAL, 16},
    [37] = {ELEMENT_QUADRILATERAL, 25}, [38] = {ELEMENT_QUADRILATERAL, 36},
    [39] = {ELEMENT_QUADRILATERAL, 12}, [40] = {ELEMENT_QUADRILATERAL, 16},
    [41] = {ELEMENT_QUADRILATERAL, 20}, [47] = {ELEMENT_QUADRILATERAL, 49},
    [48] = {ELEMENT_QUADRILATERAL, 64}, [49] = {ELEMENT_QUADRILATERAL, 81},
    [50] = {ELEMENT_QUADRILATERAL, 100}, [51] = {ELEMENT_QUADRILATERAL, 121},
    [57] = {ELEMENT_QUADRILATERAL, 24}, [58] = {ELEMENT_QUADRILATERAL, 28},
    [59] = {ELEMENT_QUADRILATERAL, 32}, [60] = {ELEMENT_QUADRILATERAL, 36},
    [61] = {ELEMENT_QUADRILATERAL, 40},
    [4] = {ELEMENT_TETRAHEDRON, 4}, [11] = {ELEMENT_TETRAHEDRON, 10},
    [29] = {ELEMENT_TETRAHEDRON, 20}, [30] = {ELEMENT_TETRAHEDRON, 35},
    [31] = {ELEMENT_TETRAHEDRON, 56}, [32] = {ELEMENT_TETRAHEDRON, 22},
    [33] = {ELEMENT_TETRAHEDRON, 28}, [71] = {ELEMENT_TETRAHEDRON, 84},
    [72] = {ELEMENT_TETRAHEDRON, 120}, [73] = {ELEMENT_TETRAHEDRON, 165},
    [74] = {ELEMENT_TETRAHEDRON, 220}, [75] = {ELEMENT_TETRAHEDRON, 286},
    [137] = {ELEMENT_TETRAHEDRON, 16},
    [5] = {ELEMENT_HEXAHEDRON, 8}, [12] = {ELEMENT_HEXAHEDRON, 27}, [17] = {ELEMENT_HEXAHEDRON, 20},
    [92] = {ELEMENT_HEXAHEDRON, 64}, [93] = {ELEMENT_HEXAHEDRON, 125},
    [94] = {ELEMENT_HEXAHEDRON, 216}, [95] = {ELEMENT_HEXAHEDRON, 343},
    [96] = {ELEMENT_HEXAHEDRON, 512}, [97] = {ELEMENT_HEXAHEDRON, 729},
    [98] = {ELEMENT_HEXAHEDRON, 1000}, [99] = {ELEMENT_HEXAHEDRON, 32},
    [100] = {ELEMENT_HEXAHEDRON, 44}, [101] = {ELEMENT_HEXAHEDRON, 56},
    [6] = {ELEMENT_PRISM, 6}, [13] = {ELEMENT_PRISM, 18}, [18] = {ELEMENT_PRISM, 15},
    [90] = {ELEMENT_PRISM, 40}, [91] = {ELEMENT_PRISM, 75}, [106] = {ELEMENT_PRISM, 126},
    [107] = {ELEMENT_PRISM, 196}, [108] = {ELEMENT_PRISM, 288}, [109] = {ELEMENT_PRISM, 405},
    [110] = {ELEMENT_PRISM, 550}, [111] = {ELEMENT_PRISM, 24}, [112] = {ELEMENT_PRISM, 33},
    [113] = {ELEMENT_PRISM, 42},
    [7] = {ELEMENT_PYRAMID, 5}, [14] = {ELEMENT_PYRAMID, 14}, [19] = {ELEMENT_PYRAMID, 13},
    [118] = {ELEMENT_PYRAMID, 30}, [119] = {ELEMENT_PYRAMID, 55}, [120] = {ELEMENT_PYRAMID, 91},
    [121] = {ELEMENT_PYRAMID, 140}, [122] = {ELEMENT_PYRAMID, 204}, [123] = {ELEMENT_PYRAMID, 285},
    [124] = {ELEMENT_PYRAMID, 385}, [125] = {ELEMENT_PYRAMID, 21}, [126] = {ELEMENT_PYRAMID, 29},
    [127] = {ELEMENT_PYRAMID, 37},
};
/* clang-format on */

Status gmsh_scan_element_type(Gmsh *gmsh, ElementType *type, Error *error) {
    Scanner *const scanner = gmsh->scanner;
    int number = 0;
    TRY(scan_int(scanner, "an element type", &number, error));
    SCAN_REQUIRE(scanner, number > 0 && number < COUNT_OF(types) && types[number].nodes > 0,
                 "element type %d is not supported", number);
    *type = types[number];
    gmsh->has_faces |= type->kind >= ELEMENT_TRIANGLE;
    gmsh->has_solids |= type->kind >= ELEMENT_TETRAHEDRON;
    return CAIRN_OK;
}

void gmsh_begin_data(Scanner *scanner) {
    if (scanner->has_binary) {
        scan_line(scanner);
        scanner->binary = true;
    }
}

Status gmsh_skip_ints(Scanner *scanner, const char *what, Offset count, Error *error) {
    for (Offset i = 0; i < count; i++) {
        int ignored = 0;
        TRY(scan_int(scanner, what, &ignored, error));
    }
    return CAIRN_OK;
}

Status gmsh_skip_reals(Scanner *scanner, int count, Error *error) {
    const char *bytes = NULL;
    if (scanner->binary) {
        return scan_bytes(scanner, "a coordinate", count, scanner->real_bytes, &bytes, error);
    }
    return scan_skip_words(scanner, "a coordinate", count, error);
}
