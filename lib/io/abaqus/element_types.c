/* Abaqus names an element by its family, a number, and letters for variants that do not matter. */
#include "io/abaqus/model.h"

typedef enum { SOLID, PLANE, LINE, BEAM, LINE_BY_ORDER, NO_MESH } Naming;

static const char *const families[] = {
    [SOLID] = "C3D DC3D DCC3D AC3D COH3D GK3D Q3D QEC3D EMC3D FC3D EC3D SC CSS ",
    [PLANE] = "CPS CPE CPEG CAX CGAX DC2D DCC2D DCAX DCCAX AC2D ACAX COH2D COHAX EMC2D GKPS GKPE "
              "GKAX WARP2D S DS STRI M3D R3D SFM3D F3D ASI3D ",
    [LINE] = "T2D T3D DC1D DCC1D AC1D R2D RB2D RB3D RAX F2D FAX ASI2D GK2D ",
    [BEAM] = "B PIPE ELBOW ",
    [LINE_BY_ORDER] = "SAX DSAX MAX MGAX SFMAX SFMGAX ",
    [NO_MESH] = "MASS ROTARYI HEATCAP SPRING DASHPOT CONN DCOUP GAP DGAP JOINT ITS ITT DRAG FRAME "
                "CIN ACIN PSI PC3D PD3D "};

static const ElementKind solids[] = {
    [4] = ELEMENT_TETRAHEDRON, [5] = ELEMENT_PYRAMID,      [6] = ELEMENT_PRISM,
    [8] = ELEMENT_HEXAHEDRON,  [10] = ELEMENT_TETRAHEDRON, [13] = ELEMENT_PYRAMID,
    [15] = ELEMENT_PRISM,      [20] = ELEMENT_HEXAHEDRON,  [27] = ELEMENT_HEXAHEDRON};

/* STRI65 has six nodes. */
static ElementType plane_type(int number) {
    const int nodes = number == 65 ? 6 : number;
    return nodes == 2                               ? (ElementType){ELEMENT_SEGMENT, nodes}
           : nodes == 3 || nodes == 6               ? (ElementType){ELEMENT_TRIANGLE, nodes}
           : nodes == 4 || nodes == 8 || nodes == 9 ? (ElementType){ELEMENT_QUADRILATERAL, nodes}
                                                    : (ElementType){0};
}

/* It has no nodes if the number means nothing in the family. */
static ElementType type_from(Naming naming, int number) {
    if (naming == SOLID) {
        const bool known = number < COUNT_OF(solids) && solids[number] != ELEMENT_POINT;
        return known ? (ElementType){solids[number], number} : (ElementType){0};
    }
    if (naming == PLANE) {
        return plane_type(number);
    }
    const int nodes = naming == LINE   ? number
                      : naming == BEAM ? 2 + (number % 10 == 2)
                                       : number + 1;
    return (ElementType){ELEMENT_SEGMENT, nodes == 2 || nodes == 3 ? nodes : 0};
}

bool abaqus_element_type(Word name, ElementType *type) {
    *type = (ElementType){0};
    for (Naming naming = SOLID; naming <= NO_MESH; naming++) {
        for (const char *next = families[naming]; *next != '\0'; next = strchr(next, ' ') + 1) {
            char family[16] = "";
            int at = (int)strcspn(next, " ");
            memcpy(family, next, at);
            if (!word_starts_with(name, family)) {
                continue;
            }
            int number = 0;
            for (; at < name.length && is_digit(name.chars[at]) && number < 100; at++) {
                number = 10 * number + name.chars[at] - '0';
            }
            *type = naming != NO_MESH && number > 0 ? type_from(naming, number) : (ElementType){0};
            if (type->nodes > 0 || naming == NO_MESH) {
                return true;
            }
        }
    }
    return false;
}
