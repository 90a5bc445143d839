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
    TextList removals;
    int refine;
    Refinement refinement;
} SourceOptions;

extern const OptionSection source_section;
extern const OptionSection mesh_file_section;
extern const OptionSection refine_section;
extern const OptionSection refinement_section;
extern const OptionSection equation_section;
extern const OptionSection agglomerate_size_section;
extern const OptionSection agglomerate_source_section;
extern const OptionSection recipe_level_section;
extern const OptionSection recipe_partition_section;
extern const OptionSection recipe_seed_section;

/* For the list of a task's sections. A task may read "refine" and "agglomerate" in its own way, and
 * one that has a seed of its own uses that for the agglomerates too. */
#define CELL_SECTIONS_WITH(refine)                                                                 \
    &source_section, &mesh_file_section, refine, &refinement_section, &equation_section
#define UNSEEDED_SECTIONS_WITH(refine, size)                                                       \
    CELL_SECTIONS_WITH(refine), size, &agglomerate_source_section, &recipe_level_section,          \
        &recipe_partition_section
#define PROBLEM_SECTIONS_WITH(refine, size)                                                        \
    UNSEEDED_SECTIONS_WITH(refine, size), &recipe_seed_section
#define UNSEEDED_PROBLEM_SECTIONS UNSEEDED_SECTIONS_WITH(&refine_section, &agglomerate_size_section)
#define PROBLEM_SECTIONS PROBLEM_SECTIONS_WITH(&refine_section, &agglomerate_size_section)

/* Fills in the preset's options beneath those that were set, reads both structs, and refuses
 * combinations that conflict or have no effect. The pool owns their texts. */
Status problem_options_read(Pool *pool, const CairnOptions *options, SourceOptions *source,
                            ProblemOptions *equation, Error *error);

/* The same checks alone. */
Status problem_options_check(const CairnOptions *options, Error *error);

/* Refuses the options of DG for another space. Those two leave that out while the space depends on
 * a mesh file. */
Status check_dg_options(const CairnOptions *options, const ProblemOptions *equation, Error *error);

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
