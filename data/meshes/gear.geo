// A gear with 36 teeth, a keyed bore, six windows and a ring of small holes.
//   gmsh -2 gear.geo -o gear.msh
SetFactory("OpenCASCADE");
teeth = 36;
radii[] = {0.9, 1, 1, 0.9};
turns[] = {0, 0.18, 0.42, 0.6};
For tooth In {0:teeth - 1}
  For k In {0:3}
    angle = 2 * Pi * (tooth + turns[k]) / teeth;
    Point(4 * tooth + k + 1) = {radii[k] * Cos(angle), radii[k] * Sin(angle), 0};
  EndFor
EndFor
For k In {1:4 * teeth}
  Line(k) = {k, k % (4 * teeth) + 1};
EndFor
Curve Loop(1) = {1:4 * teeth};
Plane Surface(1) = {1};
Disk(2) = {0, 0, 0, 0.16};
Rectangle(3) = {-0.035, 0, 0, 0.07, 0.21};
For k In {0:5}
  Disk(4 + k) = {0.46 * Cos(k * Pi / 3), 0.46 * Sin(k * Pi / 3), 0, 0.16};
EndFor
For k In {0:29}
  Disk(10 + k) = {0.77 * Cos(k * Pi / 15), 0.77 * Sin(k * Pi / 15), 0, 0.03};
EndFor
BooleanDifference(40) = {Surface{1}; Delete;}{Surface{2:39}; Delete;};
Physical Surface("gear", 1) = {40};
Mesh.MeshSizeMax = 0.018;
Mesh.MeshSizeFromCurvature = 16;
