// A block on a thin, drilled plate: the stand-in for Dobrev's Test Problem 3, whose mesh has 751
// tetrahedra and aspect ratios up to about 12. The plate is thinner than the mesh size.
// gmsh -3 thin-plate.geo -format msh22 -o thin-plate.msh
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 2, 1, 0.085};
Box(2) = {0, 0, 0, 1, 1, 1};
Cylinder(3) = {1.5, 0.5, -0.1, 0, 0, 0.4, 0.2};
BooleanUnion(4) = {Volume{1}; Delete;}{Volume{2}; Delete;};
BooleanDifference(5) = {Volume{4}; Delete;}{Volume{3}; Delete;};
Physical Volume("body", 1) = {5};
Mesh.MeshSizeMin = 0.26;
Mesh.MeshSizeMax = 0.26;
