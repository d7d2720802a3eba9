<?xml version="1.0" encoding="UTF-8"?>
<!-- The square [-1, 1]^2 with a central hole of radius 0.5. Area 4 - pi / 4.
     In each patch, side 1 is on the hole and side 2 on the square. -->
<xml>
  <Geometry type="TensorNurbs2" id="0">
    <Basis type="TensorNurbsBasis2">
      <Basis type="TensorBSplineBasis2">
        <Basis type="BSplineBasis" index="0">
          <KnotVector degree="1">0 0 1 1</KnotVector>
        </Basis>
        <Basis type="BSplineBasis" index="1">
          <KnotVector degree="2">0 0 0 1 1 1</KnotVector>
        </Basis>
      </Basis>
      <weights>1 1 0.7071067811865476 1 1 1</weights>
    </Basis>
    <coefs geoDim="2">
      0.3535533905932738 -0.3535533905932738
      1 -1
      0.7071067811865476 0
      1 0
      0.3535533905932738 0.3535533905932738
      1 1
    </coefs>
  </Geometry>
  <Geometry type="TensorNurbs2" id="1">
    <Basis type="TensorNurbsBasis2">
      <Basis type="TensorBSplineBasis2">
        <Basis type="BSplineBasis" index="0">
          <KnotVector degree="1">0 0 1 1</KnotVector>
        </Basis>
        <Basis type="BSplineBasis" index="1">
          <KnotVector degree="2">0 0 0 1 1 1</KnotVector>
        </Basis>
      </Basis>
      <weights>1 1 0.7071067811865476 1 1 1</weights>
    </Basis>
    <coefs geoDim="2">
      0.3535533905932738 0.3535533905932738
      1 1
      0 0.7071067811865476
      0 1
      -0.3535533905932738 0.3535533905932738
      -1 1
    </coefs>
  </Geometry>
  <Geometry type="TensorNurbs2" id="2">
    <Basis type="TensorNurbsBasis2">
      <Basis type="TensorBSplineBasis2">
        <Basis type="BSplineBasis" index="0">
          <KnotVector degree="1">0 0 1 1</KnotVector>
        </Basis>
        <Basis type="BSplineBasis" index="1">
          <KnotVector degree="2">0 0 0 1 1 1</KnotVector>
        </Basis>
      </Basis>
      <weights>1 1 0.7071067811865476 1 1 1</weights>
    </Basis>
    <coefs geoDim="2">
      -0.3535533905932738 0.3535533905932738
      -1 1
      -0.7071067811865476 0
      -1 0
      -0.3535533905932738 -0.3535533905932738
      -1 -1
    </coefs>
  </Geometry>
  <Geometry type="TensorNurbs2" id="3">
    <Basis type="TensorNurbsBasis2">
      <Basis type="TensorBSplineBasis2">
        <Basis type="BSplineBasis" index="0">
          <KnotVector degree="1">0 0 1 1</KnotVector>
        </Basis>
        <Basis type="BSplineBasis" index="1">
          <KnotVector degree="2">0 0 0 1 1 1</KnotVector>
        </Basis>
      </Basis>
      <weights>1 1 0.7071067811865476 1 1 1</weights>
    </Basis>
    <coefs geoDim="2">
      -0.3535533905932738 -0.3535533905932738
      -1 -1
      0 -0.7071067811865476
      0 -1
      0.3535533905932738 -0.3535533905932738
      1 -1
    </coefs>
  </Geometry>
  <MultiPatch parDim="2" id="4">
    <patches type="id_range">0 3</patches>
    <interfaces>
      0 4 1 3 0 1 1 1
      1 4 2 3 0 1 1 1
      2 4 3 3 0 1 1 1
      3 4 0 3 0 1 1 1
    </interfaces>
    <boundary>
      0 1
      0 2
      1 1
      1 2
      2 1
      2 2
      3 1
      3 2
    </boundary>
  </MultiPatch>
</xml>
