// The mesh of every sample here: two unit squares side by side, in regions 1 and 2, with
// boundary 7 on the left. Gmsh wrote the .msh files from this (but for the big-endian one), and
// meshio wrote medit.meshb and the files that are named after it.
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {2, 0, 0};
Point(4) = {0, 1, 0}; Point(5) = {1, 1, 0}; Point(6) = {2, 1, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {4, 5}; Line(4) = {5, 6};
Line(5) = {1, 4}; Line(6) = {2, 5}; Line(7) = {3, 6};
Curve Loop(1) = {1, 6, -3, -5}; Plane Surface(1) = {1};
Curve Loop(2) = {2, 7, -4, -6}; Plane Surface(2) = {2};
Transfinite Curve{:} = 2; Transfinite Surface{:};
Physical Surface("soft part", 1) = {1};
Physical Surface("béton", 2) = {2};
Physical Surface("all", 3) = {1, 2};
Physical Curve("left", 7) = {5};
