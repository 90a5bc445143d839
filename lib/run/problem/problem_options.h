/* The options that describe a problem. */
#ifndef CAIRN_RUN_PROBLEM_PROBLEM_OPTIONS_H
#define CAIRN_RUN_PROBLEM_PROBLEM_OPTIONS_H

#include "fem/problem/equation.h"
#include "io/mesh_file.h"
#include "run/options/option_set.h"
#include "run/options/output_paths.h"

enum { MOST_REFINEMENTS = 30 };

/* Where the mesh or matrix comes from. */
typedef struct {
    const char *problem;
    const char *mesh;
    const char *box;
    const char *extent;
    const char *matrix;
    const char *rhs;
    int block_size;
    const char *coordinates;
    const char *near_null;
    const char *region_array;
    bool merge_points;
    int refine;
    Refinement refinement;
} SourceOptions;

extern const OptionSection source_section;
extern const OptionSection mesh_file_section;
extern const OptionSection refine_section;
extern const OptionSection refinement_section;
extern const OptionSection equation_section;

/* For the list of a task's sections, with its own reading of "refine". */
#define PROBLEM_SECTIONS_WITH(refine)                                                              \
    &source_section, &mesh_file_section, refine, &refinement_section, &equation_section
#define PROBLEM_SECTIONS PROBLEM_SECTIONS_WITH(&refine_section)

/* Fills in the preset's options beneath those that were set, reads both structs, and refuses
 * combinations that conflict or have no effect. The pool owns their texts. */
Status problem_options_read(Pool *pool, const CairnOptions *options, SourceOptions *source,
                            ProblemOptions *equation, Error *error);

/* The same checks alone. */
Status problem_options_check(const CairnOptions *options, Error *error);

/* Those of mesh_file_section alone. They last as long as the options. */
Status mesh_file_options_read(const CairnOptions *options, MeshFileOptions *values, Error *error);

/* Tells the listener of a boundary condition that leaves nothing of the earlier ones. */
void note_lost_conditions(const CairnOptions *options);

/* The option that names the mesh or matrix, or NULL. */
const char *source_option_name(const SourceOptions *source);

/* Reads NX,NY[,NZ] into the grid's cells, and X0,X1,Y0,Y1[,Z0,Z1] into its corners. */
Status parse_box(const char *text, Grid *grid, int *dim, Error *error);
Status parse_extent(const char *text, Grid *grid, int *dim, Error *error);

#endif
