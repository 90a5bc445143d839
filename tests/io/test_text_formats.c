/* Abaqus, SU2 and Netgen files, and the formats that are refused by name. */
#include "io/boundaries.h"

#include <string.h>

#define CUBE_NODES "*Node\n1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n5,0,0,1\n6,1,0,1\n7,1,1,1\n8,0,1,1\n"
#define SQUARE "*Node\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n*Element, type=CPS4, elset=plate\n1,1,2,3,4\n"

static Mesh mesh_of(Pool *pool, const char *text, Error *error) {
    const InputFile file = memory_file(pool, "given", text, (Offset)strlen(text));
    Mesh mesh;
    assert_ok(mesh_file_parse(pool, &file, NULL, &mesh, NULL, error));
    return mesh;
}

/* The faces are those of the Abaqus Analysis User's Guide, by the nodes of CUBE_NODES. */
TEST(abaqus_faces_are_numbered_as_in_its_manual) {
    static const struct {
        const char *element;
        const char *faces[MAX_SIDES];
    } shapes[] = {{"C3D8R\n1,1,2,3,4,\n5,6,7,8", {"1234", "5876", "1562", "2673", "3784", "4851"}},
                  {"DC3D4\n1,1,2,4,5", {"124", "152", "254", "451"}},
                  {"C3D6\n1,1,2,4,5,6,8", {"124", "586", "1265", "2486", "4158"}},
                  {"C3D5\n1,1,2,3,4,5", {"1234", "152", "253", "354", "451"}},
                  {"C3D8\n1,1,2,4,4,5,6,8,8", {"124", "586", "1265", "2486", NULL, "4158"}},
                  {"CPE4\n1,1,2,3,4", {"12", "23", "34", "41"}},
                  {"CPS6M\n1,1,2,4,5,6,7", {"12", "24", "41"}}};
    for (int i = 0; i < COUNT_OF(shapes); i++) {
        for (int face = 0; face < MAX_SIDES; face++) {
            if (shapes[i].faces[face] != NULL) {
                Text text = {.pool = pool};
                assert_ok(text_append(&text, error,
                                      CUBE_NODES "*Element, type=%s\n*Surface, name=f\n1, S%d\n",
                                      shapes[i].element, face + 1));
                const Mesh mesh = mesh_of(pool, text.chars, error);
                assert_cube_facet(pool, &mesh, "f", shapes[i].faces[face]);
            }
        }
    }
}

TEST(abaqus_instances_are_translated_and_then_rotated) {
    const Mesh mesh =
        mesh_of(pool,
                "*Part, name=P\n" SQUARE "*Solid Section, elset=Plate, material=iron\n"
                "*Surface, name=edge\nplate, S2\n*End Part\n"
                "*Assembly, name=A\n*Instance, name=one, part=p\n*End Instance\n"
                "*Instance, name=\"two, turned\",\n part=P\n"
                "3., 0., 0.\n1., 0., 0., 1., 0., 5., 90.\n*End Instance\n"
                "*Node\n1, 9., 9., 9.\n*Nset, nset=low, instance=one\n1, 2\n"
                "*Surface, name=skin\none.plate\n*End Assembly\n",
                error);
    assert_close(region_measure(pool, &mesh, "plate"), 2, 1e-15);
    assert_close(region_measure(pool, &mesh, "iron"), 2, 1e-15);
    assert_close(region_measure(pool, &mesh, "one"), 1, 1e-15);
    assert_boundary(pool, &mesh, "one.edge", 1, (double[]){1, 0.5, 0});
    assert_boundary(pool, &mesh, "two, turned.edge", 1, (double[]){0.5, 3, 0});
    assert_boundary(pool, &mesh, "low", 1, (double[]){0.5, 0, 0});
    assert_boundary(pool, &mesh, "skin", 4, (double[]){0.5, 0.5, 0});
}

TEST(abaqus_nodes_may_be_given_in_other_coordinates) {
    const Mesh mesh = mesh_of(pool,
                              "*ELEMENT,TYPE=S3\n1,1,2,3\n*SYSTEM\n5,0,0, 5,2,7\n*NODE,SYSTEM=C\n"
                              "1\n2,2,0\n3,4,90\n*SURFACE,NAME=far\n1,E2\n",
                              error);
    assert_close(mesh_total_measure(&mesh), 4, 1e-15);
    assert_boundary(pool, &mesh, "far", 1, (double[]){3, 1, 0});
}

TEST(an_abaqus_node_set_is_a_boundary_only_if_facets_cover_it) {
    const Mesh mesh = mesh_of(pool,
                              "*Node\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n5,.5,.5\n*Element, type=CPS3\n"
                              "1,1,2,5\n2,2,3,5\n3,3,4,5\n4,4,1,5\n*Nset, nset=low\n1,2\n"
                              "*Nset, nset=bend\nlow,3\n*Nset, nset=wedge\nlow,5\n",
                              error);
    assert_boundary(pool, &mesh, "bend", 2, (double[]){0.75, 0.25, 0});
    assert_fails(mesh_select_patches(&mesh, "wedge", (bool[4]){0}, error), CAIRN_ERROR_INPUT,
                 "unknown boundary");
}

TEST(abaqus_includes_only_files_beside_it) {
    const char *const path = text_file(pool, "main.inp",
                                       "*Node\n1,0,0\n*Include, input=nodes\n4,0,1\n"
                                       "*Element, type=CPS4, input=elements\n");
    file_beside(pool, path, "nodes", "** a comment\n2,1,0\n3,1,1");
    file_beside(pool, path, "elements", "1,1,2,3,4\n");
    Mesh mesh;
    assert_ok(mesh_file_read(pool, path, NULL, &mesh, NULL, error));
    assert_close(mesh_total_measure(&mesh), 1, 1e-15);
    file_beside(pool, path, "nodes", "*Include, input=nodes\n");
    assert_fails(mesh_file_read(pool, path, NULL, &mesh, NULL, error), CAIRN_ERROR_INPUT,
                 "nodes:1: files are included more than 16 deep");
    file_beside(pool, path, "nodes", "\n*Include, input=../nodes\n");
    assert_fails(mesh_file_read(pool, path, NULL, &mesh, NULL, error), CAIRN_ERROR_INPUT,
                 "nodes:2: '../nodes' leads out");
}

TEST(su2_zones_are_regions_and_share_the_names_of_markers) {
    const Mesh mesh =
        mesh_of(pool,
                "% two zones\nNZONE= 2\nIZONE= 1\nNDIME=2\nNPOIN = 3 3\n0 0\n1 0\n0 1\n"
                "NELEM= 1\n5 0 1 2\nNMARK= 1\nMARKER_TAG= low wall\nMARKER_ELEMS= 1\n"
                "3 0 1\nIZONE= 2\nNDIME= 2\nNELEM= 1\n9 0 1 2 3 0\nNPOIN= 4\n2 0 0\n"
                "3 0 1\n3 1 2\n2 1 3\nNMARK= 1\nMARKER_TAG= low wall\n"
                "MARKER_ELEMS= 1\n3 0 1\nFFD_NBOX= 1\nFFD_CORNER_POINTS= 1\n0 0\n",
                error);
    assert_close(region_measure(pool, &mesh, "1"), 0.5, 1e-15);
    assert_close(region_measure(pool, &mesh, "2"), 1, 1e-15);
    assert_boundary(pool, &mesh, "low wall", 2, (double[]){1.5, 0, 0});
}

TEST(netgen_has_several_layouts_of_its_records) {
    const Mesh solid = mesh_of(pool,
                               "# Generated by NETGEN\nmesh3d\ndimension\n3\nsurfaceelementsuv\n2\n"
                               "9 2 1 0 3 1 2 3 0 0 1 0 0 1\n8 1 1 0 3 1 2 4 0 0 1 0 0 1\n"
                               "volumeelements\n1\n1 4 1 2 3 4\npoints\n4\n0 0 0\n3 0 0\n0 3 0\n"
                               "0 0 3\nmaterials\n1\n1 iron\nbcnames\n2\n1\n2 base\nendmesh\n",
                               error);
    assert_close(region_measure(pool, &solid, "iron"), 4.5, 1e-15);
    assert_boundary(pool, &solid, "base", 1, (double[]){1, 1, 0});
    const Mesh flat =
        mesh_of(pool,
                "mesh3d\ndimension\n2\nsurfaceelements\n1\n2 1 0 0 3 1 2 3\n"
                "edgesegmentsgi3\n1\n2 3 -1 -1 0 1 0\npoints\n3\n0 0 0\n1 0 0\n0 1 0\n"
                "bcnames\n1\n1 slope\n",
                error);
    assert_boundary(pool, &flat, "slope", 1, (double[]){0.5, 0.5, 0});
}

TEST(a_refusal_gives_the_line_and_the_cause) {
    static const char *const cases[][2] = {
        {SQUARE "*Elgen\n1,2\n", "bad:8: *Elgen is not carried out"},
        {SQUARE "*Element, type=U1\n", "bad:8: element type 'U1' is unknown"},
        {SQUARE "2,1,2,3,9\n", "bad:8: an element uses node 9"},
        {SQUARE "2,1,2,3\n3,1,2,3\n", "bad:9: this element does not have the 4 nodes"},
        {SQUARE "1,1,2,3,4\n", "bad:8: element 1 is defined twice"},
        {SQUARE "*Node\n5,<a>,0\n", "bad:9: expected a coordinate, but found '<a>'"},
        {SQUARE "*Surface, name=s\n1,S5\n", "bad:9: a quadrilateral has no face 'S5'"},
        {SQUARE "*Elset, elset=s\nplat\n", "bad:9: 'plat' is no number, and no element set"},
        {SQUARE "*Elset, elset=s, generate\n1,2000000000\n", "bad:9: the instances and sets"},
        {"*Part, name=p\n" SQUARE, "bad:1: this part has no end"},
        {"*Instance, name=i, part=p\n*End Instance\n", "bad:1: there is no part 'p'"},
        {"NDIME= 2\nNELEM= 1\n5 0 1 3\nNPOIN= 3\n0 0\n1 0\n0 1\n", "bad:3: an element uses node 3"},
        {"NDIME= 2\nNPOIN= 2\n0 0\n1 0\n0 1\n", "bad:5: expected a keyword"},
        {"NDIME= 2\nNPOIN= 2000000000\n0 0\n", "bad:2: 2000000000 points are declared"},
        {"NDIME= 3\nNPOIN= 2\n0 0\n1 0 0\n", "bad:3: expected a coordinate"},
        {"NZONE= 2\nNDIME= 2\nNPOIN= 0\n", "1 of 2 zones"},
        {"mesh3d\nvolumeelements\n1\n1 7\npoints\n0\n", "bad:4: no 3D element has 7 nodes"},
        {"mesh3d\nedgesegments\n0\n1 0 1 2\npoints\n0\n", "bad:4: expected a keyword"}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        const InputFile file = memory_file(pool, "bad", cases[i][0], (Offset)strlen(cases[i][0]));
        assert_fails(mesh_file_parse(pool, &file, NULL, &(Mesh){0}, NULL, error), CAIRN_ERROR_INPUT,
                     cases[i][1]);
    }
}

TEST(other_formats_are_refused_by_name_with_a_command) {
    static const char *const cases[][3] = {
        {"$ a comment\nGRID    1\n", "Nastran", "gmsh part.x -save"},
        {"    -1\n  2411\n", "UNV", "gmsh part.x -save"},
        {"(0 \"Grid\")\n(2 3)\n", "Fluent", "vtkFLUENTReader(); r.SetFileName(\"part.x\")"},
        {"\xC0\xA8\xA3\xA9"
         "ADF Database Version",
         "CGNS", "vtkCGNSReader"},
        {"# UCD\n3 1 0 0 0\n1 0. 0. 0.\n", "AVS UCD", "meshio convert -i avsucd part.x"},
        {"<?xml version='1.0'?>\n<dolfin>", "DOLFIN XML", "meshio convert -i dolfin-xml part.x"},
        {"3 1 3\n0 0 1\n1 0 1\n0 1 1\n1 2 3 0\n", "FreeFEM", "readmesh(\"part.x\")"},
        {"solid part\n", "STL", "gmsh part.x fill.geo -3"},
        {"ISO-10303-21;\n", "STEP", "gmsh part.x -3"},
        {"$ a comment\n*KEYWORD\n*NODE\n", "LS-DYNA", "Abaqus"}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        const InputFile file =
            memory_file(pool, "part.x", cases[i][0], (Offset)strlen(cases[i][0]));
        assert_fails(mesh_file_parse(pool, &file, NULL, &(Mesh){0}, NULL, error), CAIRN_ERROR_INPUT,
                     cases[i][1]);
        assert_non_null(strstr(error->message, cases[i][2]));
    }
    const char *const med = text_file(pool, "a; b", "\x89HDF\r\n\x1A\n INFOS_GENERALES");
    assert_fails(mesh_file_read(pool, med, NULL, &(Mesh){0}, NULL, error), CAIRN_ERROR_INPUT,
                 "a MED mesh; convert it with: meshio convert -i med FILE converted.vtu");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(abaqus_faces_are_numbered_as_in_its_manual),
        cmocka_unit_test(abaqus_instances_are_translated_and_then_rotated),
        cmocka_unit_test(abaqus_nodes_may_be_given_in_other_coordinates),
        cmocka_unit_test(an_abaqus_node_set_is_a_boundary_only_if_facets_cover_it),
        cmocka_unit_test(abaqus_includes_only_files_beside_it),
        cmocka_unit_test(su2_zones_are_regions_and_share_the_names_of_markers),
        cmocka_unit_test(netgen_has_several_layouts_of_its_records),
        cmocka_unit_test(a_refusal_gives_the_line_and_the_cause),
        cmocka_unit_test(other_formats_are_refused_by_name_with_a_command),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
