// A plate with two holes and two inclusions, meshed more finely round the holes.
//   gmsh -2 plate.geo -o plate.msh
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 2.4, 1, 0.15};
Disk(2) = {0.5, 0.5, 0, 0.2};
Disk(3) = {1.95, 0.62, 0, 0.13};
BooleanDifference(4) = {Surface{1}; Delete;}{Surface{2, 3}; Delete;};
Disk(5) = {1.2, 0.62, 0, 0.3, 0.2};
Disk(6) = {1.65, 0.24, 0, 0.14};
BooleanFragments{Surface{4}; Delete;}{Surface{5, 6}; Delete;}
body[] = Surface{:};
body[] -= {5, 6};
Physical Surface("body", 1) = {body[]};
Physical Surface("inclusions", 2) = {5, 6};
Mesh.MeshSizeMax = 0.04;
Mesh.MeshSizeFromCurvature = 28;
