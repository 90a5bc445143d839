#include "run/problem/presets.h"

#include "core/text.h"
#include "mesh/domains.h"

#include <string.h>

static Status create_dg_cube(Pool *pool, Shape shape, Mesh *mesh, Error *error) {
    (void)shape;
    return mesh_create_dg_cube(pool, mesh, error);
}

static Status create_dg_fichera(Pool *pool, Shape shape, Mesh *mesh, Error *error) {
    (void)shape;
    return mesh_create_dg_fichera(pool, mesh, error);
}

/* Jo and Kwak's. */
static const Grid interface_grid = {
    .cells = {8, 8, 1}, .lower = {-1, -1, -1}, .upper = {1, 1, 1}, .mirrored = true};

static const PresetOption no_options[] = {{0}};
static const PresetOption dobrev_options[] = {{"space", "dg1"}, {"refinement", "bisection"}, {0}};

/* The solution in the two regions, which also gives the boundary data. */
#define SOLUTION(inside, outside)                                                                  \
    {"exact", "1=" inside}, {"exact", "2=" outside}, {                                             \
        "dirichlet", "phi<0 ? " inside " : " outside                                               \
    }

/* The three examples of Jo and Kwak, and one whose solution varies along the interface. */
static const PresetOption cubic_options[] = {
    {"interface", "y-3*x*(x-0.3)*(x-0.8)-0.38"},
    {"kappa", "2=1000"},
    {"source", "18*x-6.6"},
    SOLUTION("phi/kappa1", "phi/kappa2"),
    {0},
};
static const PresetOption circle_options[] = {
    {"interface", "x^2+y^2-0.64^2"},
    {"kappa", "1=1000"},
    {"source", "-9*sqrt(x^2+y^2)"},
    SOLUTION("sqrt(x^2+y^2)^3/kappa1", "(sqrt(x^2+y^2)^3-0.64^3)/kappa2+0.64^3/kappa1"),
    {0},
};
static const PresetOption heart_options[] = {
    {"interface", "(3*x^2+3*y^2-x)^2-x^2-y^2+0.03"},
    {"kappa", "2=1000"},
    {"source", "-216*x*(x^2+y^2)+84*x^2+12*y^2+2*x"},
    SOLUTION("x*phi/kappa1", "x*phi/kappa2"),
    {0},
};
static const PresetOption dipole_options[] = {
    {"interface", "x^2+y^2-0.64^2"},
    {"kappa", "2=10"},
    {"source", "0"},
    SOLUTION("2*kappa2/(kappa1+kappa2)*x",
             "(1+(kappa2-kappa1)/(kappa1+kappa2)*0.64^2/(x^2+y^2))*x"),
    {0},
};

static const Grid medium_grid = {.cells = {128, 128, 1}, .upper = {1, 1, 1}};

#define MEDIUM(name)                                                                               \
    { name, 2, NULL, (const PresetOption[]){{"medium", name}, {0}}, &medium_grid }

static const Preset presets[] = {
    {"square", 2, mesh_create_inclusions, no_options, NULL},
    {"cube", 3, mesh_create_inclusions, no_options, NULL},
    {"dg-cube", 3, create_dg_cube, dobrev_options, NULL},
    {"dg-fichera", 3, create_dg_fichera, dobrev_options, NULL},
    {"interface-cubic", 2, NULL, cubic_options, &interface_grid},
    {"interface-circle", 2, NULL, circle_options, &interface_grid},
    {"interface-heart", 2, NULL, heart_options, &interface_grid},
    {"interface-dipole", 2, NULL, dipole_options, &interface_grid},
    MEDIUM("inclusions"),
    MEDIUM("channels"),
    MEDIUM("checkerboard"),
    MEDIUM("lognormal"),
    MEDIUM("anisotropy"),
};

Status preset_find(const char *name, const Preset **preset, Error *error) {
    SCRATCH_POOL(scratch);
    TextList known = {0};
    for (int i = 0; i < COUNT_OF(presets); i++) {
        if (strcmp(presets[i].name, name) == 0) {
            *preset = &presets[i];
            return CAIRN_OK;
        }
        TRY(text_list_add(&scratch, &known, presets[i].name, error));
    }
    return text_fail_unknown("problem", name, known, error);
}
