// A plate with a round stud, in cells of all four kinds: the mixed 3D benchmark. Below, hexahedra
// and prisms are swept from a plane mesh; above, pyramids lead over to tetrahedra.
// The layered.msh beside it: gmsh -3 layered.geo -clscale 2.6 -o layered.msh
h = 0.1;
Point(1) = {0, 0, 0, h};
Point(2) = {2, 0, 0, h};
Point(3) = {2, 1, 0, h};
Point(4) = {0, 1, 0, h};
Point(5) = {1, 0.5, 0, h};
Point(6) = {1.3, 0.5, 0, h};
Point(7) = {1, 0.8, 0, h};
Point(8) = {0.7, 0.5, 0, h};
Point(9) = {1, 0.2, 0, h};
For k In {0 : 3}
  Line(1 + k) = {1 + k, 1 + (k + 1) % 4};
  Circle(5 + k) = {6 + k, 5, 6 + (k + 1) % 4};
EndFor
Curve Loop(1) = {1 : 4};
Curve Loop(2) = {5 : 8};
Plane Surface(1) = {1, 2};
Plane Surface(2) = {2};
Recombine Surface{1};
layers = Round(0.5 / (h * Mesh.MeshSizeFactor));
swept[] = Extrude {0, 0, 0.5} {Surface{1, 2}; Layers{layers}; Recombine;};
free[] = Extrude {0, 0, 0.5} {Surface{swept[0], swept[10]};};
Physical Volume("plate", 1) = {swept[1], free[1]};
Physical Volume("stud", 2) = {swept[11], free[11]};
Physical Surface("inlet", 11) = Surface In BoundingBox{-0.01, -0.01, -0.01, 0.01, 1.01, 1.01};
Physical Surface("outlet", 12) = Surface In BoundingBox{1.99, -0.01, -0.01, 2.01, 1.01, 1.01};
