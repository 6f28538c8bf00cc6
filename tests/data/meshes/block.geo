// A block over the ground, in prisms and tetrahedra. Gmsh saved the other files
// here from it, each in one of its formats.
SetFactory("OpenCASCADE");
Rectangle(1) = {-4, -3, 0, 5, 6};
Rectangle(2) = {1, -3, 0, 5, 6};
Coherence;
Extrude {0, 0, 0.5} { Surface{1, 2}; Layers{1}; Recombine; }
Box(3) = {-4, -3, 0.5, 10, 6, 4.5};
Box(4) = {-1, -0.5, 1.5, 2, 1, 0.75};
BooleanDifference{ Volume{3}; Delete; }{ Volume{4}; Delete; }
Coherence;
Mesh.MeshSizeMin = 3;
body() = Surface In BoundingBox{-1.1, -1, 1, 1.1, 1, 3};
ground() = Surface In BoundingBox{-5, -4, -0.1, 7, 4, 0.1};
far() = Abs(CombinedBoundary{ Volume{:}; });
far() -= body();
far() -= ground();
Physical Surface("my block") = body();
Physical Surface("ground") = ground();
Physical Surface("farfield") = far();
Physical Volume("air") = Volume{:};
