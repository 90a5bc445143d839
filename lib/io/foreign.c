#include "io/foreign.h"

#include "io/scanner.h"

#include <string.h>

enum { HEAD_BYTES = 1 << 16, LONGEST_PATH = 100 };

/* Each @ stands for the file. */
#define BY_GMSH(suffix) "gmsh @ -save -save_all -o converted." suffix
#define BY_MESHIO(format) "meshio convert -i " format " @ converted.vtu"
#define BY_VTK(reader, grid)                                                                       \
    "python3 -c 'from vtk import *; r=vtk" reader                                                  \
    "Reader(); r.SetFileName(\"@\"); r.Update(); " grid                                            \
    "w=vtkXMLUnstructuredGridWriter(); w.SetInputConnection(r.GetOutputPort()); "                  \
    "w.SetFileName(\"converted.vtu\"); w.Write()'"
#define JOINED                                                                                     \
    "from vtk.numpy_interface.dataset_adapter import WrapDataObject as W; z=W(r.GetOutput()); "    \
    "r=vtkAppendFilter(); r.MergePointsOn(); [r.AddInputData(b.VTKObject) for b in z]; "
#define FILL(file)                                                                                 \
    "echo 'Surface Loop(1)=Surface{:};Volume(1)={1};' > fill.geo && gmsh " file                    \
    " fill.geo -3 -o converted.msh"
#define FILL_AS_STL(format) "meshio convert -i " format " @ converted.stl && " FILL("converted.stl")
#define CONVERT "; convert it with: "
#define SURFACE ", which has no volume cells; if it is closed, mesh its inside with: "
#define GEOMETRY ", which has no cells; mesh it with: gmsh @ -3 -o converted.msh"
#define CGNS "a CGNS mesh" CONVERT BY_VTK("CGNS", JOINED)

/* A file must meet all the conditions that are not NULL. */
typedef struct {
    const char *description;
    const char *comments; /* which may come before one of `starts` */
    const char *starts;   /* parted by bars */
    const char *mark;     /* must stand near the start */
    bool (*test)(const InputFile *file);
} Foreign;

/* How many numbers the next line has; -1 if it has anything else. */
static int count_numbers(Scanner *scanner, double *first) {
    int count = 0;
    for (scan_at_end(scanner); !scan_at_line_end(scanner); count++) {
        const Word word = scan_word(scanner);
        double value = 0;
        if (number_parse(word.chars, word.chars, &value) != word.chars + word.length) {
            return -1;
        }
        *first = count == 0 ? value : *first;
    }
    return count;
}

static bool starts_with_lines(const InputFile *file, int first_count, int second_count) {
    Scanner scanner = scan_start(file, "#");
    return count_numbers(&scanner, &(double){0}) == first_count &&
           count_numbers(&scanner, &(double){0}) == second_count;
}

static bool is_universal(const InputFile *file) {
    return starts_with_lines(file, 1, 1);
}

static bool is_avs(const InputFile *file) {
    return starts_with_lines(file, 5, 4);
}

static bool is_ugrid(const InputFile *file) {
    return starts_with_lines(file, 7, 3);
}

/* Three counts, the points with a label each, and then the triangles with theirs. */
static bool is_freefem(const InputFile *file) {
    Scanner scanner = scan_start(file, "");
    double points = 0;
    int numbers = count_numbers(&scanner, &points);
    Offset lines = 0;
    for (; numbers == 3; lines++) {
        numbers = count_numbers(&scanner, &(double){0});
    }
    return numbers == 4 && lines > 3 && (double)lines == points + 1;
}

static bool is_binary_stl(const InputFile *file) {
    enum { TITLE = 80, TRIANGLE = 50 };
    return file->size > TITLE + 4 &&
           file->size ==
               TITLE + 4 + TRIANGLE * number_decode_integer(file->bytes + TITLE, 4, false);
}

static bool is_iges(const InputFile *file) {
    enum { SECTION_COLUMN = 72 };
    return file->size > 80 && file->bytes[SECTION_COLUMN] == 'S' && file->bytes[79] == '1' &&
           strcspn(file->bytes, "\r\n") == 80;
}

/* clang-format off */
static const Foreign meshes[] = {
    /* Only Medit's format keeps the numbers of the properties as regions. */
    {"a Nastran mesh" CONVERT BY_GMSH("mesh") " (or with: " BY_MESHIO("nastran") ")",
     .comments = "$",
     .starts = "GRID|BEGIN BULK|SOL |CEND|NASTRAN|ID |INIT MASTER|ASSIGN |PARAM,|PARAM |CORD2|MAT1|"
               "PSOLID|PSHELL|CTETRA|CHEXA|CTRIA|CQUAD"},
    {"an I-DEAS universal (UNV) mesh" CONVERT BY_GMSH("msh"), .starts = "-1", .test = is_universal},
    {"an Ansys Fluent mesh" CONVERT BY_MESHIO("ansys"), .starts = "(1 \"meshio"},
    {"an Ansys Fluent mesh" CONVERT BY_VTK("FLUENT", JOINED), .starts = "(0|(1|(2|(4"},
    {"a Gambit neutral mesh" CONVERT BY_VTK("GAMBIT", ""), .starts = "CONTROL INFO"},
    {CGNS, .mark = "ADF Database Version"},
    {"an AVS UCD mesh" CONVERT BY_MESHIO("avsucd"), .test = is_avs},
    {"a DOLFIN XML mesh" CONVERT BY_MESHIO("dolfin-xml"), .starts = "<", .mark = "<dolfin"},
    {"a FreeFEM mesh" CONVERT "echo 'savemesh(readmesh(\"@\"), \"converted.mesh\");' > convert.edp "
     "&& FreeFem++-nw convert.edp", .test = is_freefem},
    {"a Gmsh 1 mesh" CONVERT BY_GMSH("msh"), .starts = "$NOD\n|$NOD\r"},
    {"a Tecplot mesh" CONVERT BY_MESHIO("tecplot"), .comments = "#", .starts = "TITLE|VARIABLES",
     .mark = "ZONE"},
    {"a Kratos mesh" CONVERT BY_MESHIO("mdpa"), .comments = "/", .starts = "Begin ModelPartData"},
    {"a PERMAS mesh" CONVERT BY_MESHIO("permas"), .comments = "!", .starts = "$ENTER COMPONENT"},
    {"a FLAC3D mesh" CONVERT BY_MESHIO("flac3d"), .starts = "* FLAC3D"},
    {"an AFLR3 (UGRID) mesh" CONVERT BY_MESHIO("ugrid"), .test = is_ugrid},
    {"an LS-DYNA mesh; export it in the format of Abaqus", .comments = "$", .starts = "*KEYWORD"},
    {"an Ansys archive (CDB); export the mesh in the format of Abaqus", .comments = "!",
     .starts = "/COM|/PREP7|/BATCH"},
    {"a COMSOL mesh; export it in the format of Nastran, and convert that",
     .starts = "# Created by COMSOL"},
    {"a part of an OpenFOAM case; in the case's folder, convert it with: foamToVTK",
     .starts = "/*|FoamFile", .mark = "FoamFile"},
    {"an STL surface" SURFACE FILL("@"), .starts = "solid"},
    {"an STL surface" SURFACE FILL("@"), .test = is_binary_stl},
    {"a PLY surface" SURFACE FILL_AS_STL("ply"), .starts = "ply", .mark = "end_header"},
    {"an OFF surface" SURFACE FILL_AS_STL("off"), .comments = "#", .starts = "OFF\n|OFF\r|OFF "},
    {"a Wavefront OBJ surface" SURFACE FILL_AS_STL("obj"), .comments = "#",
     .starts = "v |mtllib |o |g ", .mark = "\nv "},
    {"a STEP geometry" GEOMETRY, .starts = "ISO-10303-21"},
    {"an IGES geometry" GEOMETRY, .test = is_iges},
    {"an Open CASCADE geometry" GEOMETRY, .starts = "DBRep_|CASCADE Topology"},
    {"a Gmsh script" GEOMETRY, .comments = "/", .starts = "SetFactory|Point(|Point ("}};

/* By the names of their groups, which stand in the file as they are. */
static const Foreign hdf5_files[] = {
    {"a MED mesh" CONVERT BY_MESHIO("med"), .mark = "INFOS_GENERALES"},
    {CGNS, .mark = "CGNSLibraryVersion"},
    {"a CGNS mesh" CONVERT BY_MESHIO("cgns"), .mark = "GridElements"},
    {"a MOAB (H5M) mesh" CONVERT BY_MESHIO("h5m"), .mark = "tstt"},
    {"a VTKHDF file" CONVERT BY_VTK("HDF", ""), .mark = "VTKHDF"},
    {"an HDF5 file, and no whole Exodus mesh; if it holds the arrays of an XDMF mesh, give the "
     ".xdmf file", .mark = "HDF"}};
/* clang-format on */

static const struct {
    const char *start;
    const char *description;
} containers[] = {
    {"PK\3\4", "a zip archive: unpack it first"},
    {"BZh9", "compressed with bzip2: unpack it, or use gzip"},
    {"\3757zXZ", "compressed with xz: unpack it, or use gzip"},
    {"\x28\xB5\x2F\xFD", "compressed with zstd: unpack it, or use gzip"},
    {"version https://git-lfs", "a Git LFS pointer: fetch the file with 'git lfs pull'"}};

static bool has_mark(const InputFile *file, Offset reach, const char *mark) {
    return memmem(file->bytes, MIN(file->size, reach), mark, strlen(mark)) != NULL;
}

static bool has_start(const InputFile *file, const Foreign *format) {
    Scanner scanner = scan_start(file, format->comments != NULL ? format->comments : "");
    scan_at_end(&scanner);
    const char *start = format->starts;
    for (size_t length = 0; *start != '\0'; start += length + (start[length] == '|')) {
        length = strcspn(start, "|");
        if (strncasecmp(scanner.cursor, start, length) == 0) {
            return true;
        }
    }
    return false;
}

static const Foreign *find(const InputFile *file, const Foreign *formats, int count) {
    for (const Foreign *format = formats; format < formats + count; format++) {
        if ((format->starts == NULL || has_start(file, format)) &&
            (format->mark == NULL || has_mark(file, HEAD_BYTES, format->mark)) &&
            (format->test == NULL || format->test(file))) {
            return format;
        }
    }
    return NULL;
}

/* A path that a shell could misread is not put into a command. */
static Status refuse(const InputFile *file, const char *description, Error *error) {
    const char *const path = file->path;
    const size_t plain =
        strspn(path, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_./+-");
    const bool is_safe = path[plain] == '\0' && path[0] != '-' && plain <= LONGEST_PATH;
    error_set(error, CAIRN_ERROR_INPUT, "this is ");
    for (const char *next = description; next != NULL;) {
        const char *const sign = strchr(next, '@');
        error_set(error, CAIRN_ERROR_INPUT, "%s%.*s%s", error->message, (int)strcspn(next, "@"),
                  next,
                  sign == NULL ? ""
                  : is_safe    ? path
                               : "FILE");
        next = sign != NULL ? sign + 1 : NULL;
    }
    return CAIRN_ERROR_INPUT;
}

Status foreign_refuse_container(const InputFile *file, Error *error) {
    enum { TAR_MAGIC = 257 };
    for (int i = 0; i < COUNT_OF(containers); i++) {
        REQUIRE(strncmp(file->bytes, containers[i].start, strlen(containers[i].start)) != 0,
                CAIRN_ERROR_INPUT, "this is %s", containers[i].description);
    }
    REQUIRE(file->size < 512 || memcmp(file->bytes + TAR_MAGIC - 1, "\0ustar", 6) != 0,
            CAIRN_ERROR_INPUT, "this is a tar archive: unpack it first");
    return strncmp(file->bytes, "\x89HDF", 4) != 0 || has_mark(file, file->size, "num_el_blk")
               ? CAIRN_OK
               : refuse(file, find(file, hdf5_files, COUNT_OF(hdf5_files))->description, error);
}

/* The comments of a Gmsh file may say anything. */
bool foreign_mesh_recognise(const InputFile *file) {
    return !has_mark(file, HEAD_BYTES, "$MeshFormat") &&
           find(file, meshes, COUNT_OF(meshes)) != NULL;
}

Status foreign_refuse_mesh(const InputFile *file, Error *error) {
    return foreign_mesh_recognise(file)
               ? refuse(file, find(file, meshes, COUNT_OF(meshes))->description, error)
               : CAIRN_OK;
}
