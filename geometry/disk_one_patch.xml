<?xml version="1.0" encoding="UTF-8"?>
<!-- The disk of radius 1 as one patch, whose Jacobian vanishes at its four corners. Area pi. -->
<xml>
  <Geometry type="TensorNurbs2" id="0">
    <Basis type="TensorNurbsBasis2">
      <Basis type="TensorBSplineBasis2">
        <Basis type="BSplineBasis" index="0">
          <KnotVector degree="2">0 0 0 1 1 1</KnotVector>
        </Basis>
        <Basis type="BSplineBasis" index="1">
          <KnotVector degree="2">0 0 0 1 1 1</KnotVector>
        </Basis>
      </Basis>
      <weights>1 0.7071067811865476 1 0.7071067811865476 1 0.7071067811865476 1 0.7071067811865476 1</weights>
    </Basis>
    <coefs geoDim="2">
      -0.7071067811865476 -0.7071067811865476
      0 -1.4142135623730951
      0.7071067811865476 -0.7071067811865476
      -1.4142135623730951 0
      0 0
      1.4142135623730951 0
      -0.7071067811865476 0.7071067811865476
      0 1.4142135623730951
      0.7071067811865476 0.7071067811865476
    </coefs>
  </Geometry>
</xml>
