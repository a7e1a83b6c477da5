<?xml version="1.0"?>
<!--
  An HRP-class humanoid, for demos and tests. It is an APPROXIMATION, not the maker's model of HRP-2.
  The joint names, the legs' dimensions and the places of the chest, the IMU, the force sensors and
  the soles are HRP-2's published ones. The arms, the head, every mass, inertia and limit, and all
  the shapes are plausible guesses. On a real robot, use its own URDF.
-->
<robot name="hrp2">
  <material name="shell"><color rgba="0.82 0.84 0.87 1"/></material>
  <material name="joint"><color rgba="0.2 0.22 0.26 1"/></material>
  <material name="trim"><color rgba="0.13 0.4 0.72 1"/></material>
  <material name="sensor"><color rgba="0.95 0.55 0.1 1"/></material>

  <!-- Pelvis. Its origin is midway between the hips. -->
  <link name="BODY">
    <inertial>
      <origin xyz="0 0 0.15"/><mass value="10.0"/>
      <inertia ixx="0.0821" iyy="0.0547" izz="0.0941" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0.15"/><geometry><box size="0.2 0.27 0.16"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0.02 0 0.27"/><geometry><cylinder radius="0.07" length="0.1"/></geometry><material name="joint"/></visual>
    <visual><origin xyz="0.105 0 0.15"/><geometry><box size="0.02 0.14 0.1"/></geometry><material name="trim"/></visual>
  </link>

  <!-- Left leg. Hip yaw, roll and pitch, knee, ankle pitch and roll. -->
  <joint name="LLEG_JOINT0" type="revolute">
    <parent link="BODY"/><child link="LLEG_LINK0"/><origin xyz="0 0.06 0"/><axis xyz="0 0 1"/>
    <limit lower="-0.52" upper="0.79" effort="120" velocity="6"/>
  </joint>
  <link name="LLEG_LINK0">
    <inertial>
      <origin xyz="0 0 0.05"/><mass value="1.2"/>
      <inertia ixx="0.000857" iyy="0.000857" izz="0.00121" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0.05"/><geometry><cylinder radius="0.045" length="0.05"/></geometry><material name="joint"/></visual>
  </link>
  <joint name="LLEG_JOINT1" type="revolute">
    <parent link="LLEG_LINK0"/><child link="LLEG_LINK1"/><origin xyz="0 0 0"/><axis xyz="1 0 0"/>
    <limit lower="-0.35" upper="0.61" effort="200" velocity="6"/>
  </joint>
  <link name="LLEG_LINK1">
    <inertial>
      <origin xyz="0 0 0"/><mass value="0.9"/>
      <inertia ixx="0.00072" iyy="0.00163" izz="0.00163" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.04" length="0.13"/></geometry><material name="joint"/></visual>
  </link>
  <joint name="LLEG_JOINT2" type="revolute">
    <parent link="LLEG_LINK1"/><child link="LLEG_LINK2"/><origin xyz="0 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-2.18" upper="0.73" effort="200" velocity="6"/>
  </joint>
  <link name="LLEG_LINK2">
    <inertial>
      <origin xyz="0 0.035 -0.15"/><mass value="3.6"/>
      <inertia ixx="0.0175" iyy="0.0188" izz="0.00732" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0.035 -0.15"/><geometry><box size="0.12 0.1 0.22"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0 0.035 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.06" length="0.1"/></geometry><material name="joint"/></visual>
  </link>
  <joint name="LLEG_JOINT3" type="revolute">
    <parent link="LLEG_LINK2"/><child link="LLEG_LINK3"/><origin xyz="0 0 -0.3"/><axis xyz="0 1 0"/>
    <limit lower="-0.03" upper="2.62" effort="250" velocity="6"/>
  </joint>
  <link name="LLEG_LINK3">
    <inertial>
      <origin xyz="0 0.035 -0.15"/><mass value="2.4"/>
      <inertia ixx="0.0104" iyy="0.0108" izz="0.00362" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0.035 -0.15"/><geometry><box size="0.1 0.09 0.21"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0 0.035 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.055" length="0.11"/></geometry><material name="joint"/></visual>
    <visual><origin xyz="0.055 0.035 -0.1"/><geometry><box size="0.02 0.07 0.11"/></geometry><material name="trim"/></visual>
  </link>
  <joint name="LLEG_JOINT4" type="revolute">
    <parent link="LLEG_LINK3"/><child link="LLEG_LINK4"/><origin xyz="0 0.035 -0.3"/><axis xyz="0 1 0"/>
    <limit lower="-1.31" upper="0.73" effort="200" velocity="6"/>
  </joint>
  <link name="LLEG_LINK4">
    <inertial>
      <origin xyz="0 0 0"/><mass value="0.7"/>
      <inertia ixx="0.000938" iyy="0.000709" izz="0.000938" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.045" length="0.1"/></geometry><material name="joint"/></visual>
  </link>
  <joint name="LLEG_JOINT5" type="revolute">
    <parent link="LLEG_LINK4"/><child link="LLEG_LINK5"/><origin xyz="0 0 0"/><axis xyz="1 0 0"/>
    <limit lower="-0.61" upper="0.35" effort="120" velocity="6"/>
  </joint>
  <link name="LLEG_LINK5">
    <inertial>
      <origin xyz="0.0175 0 -0.085"/><mass value="1.5"/>
      <inertia ixx="0.00212" iyy="0.00653" izz="0.00825" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0.0175 0 -0.085"/><geometry><box size="0.225 0.124 0.04"/></geometry><material name="trim"/></visual>
    <visual><origin xyz="0 0 -0.05"/><geometry><box size="0.1 0.08 0.04"/></geometry><material name="shell"/></visual>
    <collision><origin xyz="0.0175 0 -0.085"/><geometry><box size="0.225 0.124 0.04"/></geometry></collision>
  </link>
  <link name="l_sole"/>
  <joint name="l_sole_joint" type="fixed">
    <parent link="LLEG_LINK5"/><child link="l_sole"/><origin xyz="0 0 -0.105"/>
  </joint>
  <link name="lfsensor"/>
  <joint name="lfsensor_joint" type="fixed">
    <parent link="LLEG_LINK5"/><child link="lfsensor"/><origin xyz="0 0 -0.105"/>
  </joint>

  <!-- Right leg. Hip yaw, roll and pitch, knee, ankle pitch and roll. -->
  <joint name="RLEG_JOINT0" type="revolute">
    <parent link="BODY"/><child link="RLEG_LINK0"/><origin xyz="0 -0.06 0"/><axis xyz="0 0 1"/>
    <limit lower="-0.79" upper="0.52" effort="120" velocity="6"/>
  </joint>
  <link name="RLEG_LINK0">
    <inertial>
      <origin xyz="0 0 0.05"/><mass value="1.2"/>
      <inertia ixx="0.000857" iyy="0.000857" izz="0.00121" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0.05"/><geometry><cylinder radius="0.045" length="0.05"/></geometry><material name="joint"/></visual>
  </link>
  <joint name="RLEG_JOINT1" type="revolute">
    <parent link="RLEG_LINK0"/><child link="RLEG_LINK1"/><origin xyz="0 0 0"/><axis xyz="1 0 0"/>
    <limit lower="-0.61" upper="0.35" effort="200" velocity="6"/>
  </joint>
  <link name="RLEG_LINK1">
    <inertial>
      <origin xyz="0 0 0"/><mass value="0.9"/>
      <inertia ixx="0.00072" iyy="0.00163" izz="0.00163" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.04" length="0.13"/></geometry><material name="joint"/></visual>
  </link>
  <joint name="RLEG_JOINT2" type="revolute">
    <parent link="RLEG_LINK1"/><child link="RLEG_LINK2"/><origin xyz="0 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-2.18" upper="0.73" effort="200" velocity="6"/>
  </joint>
  <link name="RLEG_LINK2">
    <inertial>
      <origin xyz="0 -0.035 -0.15"/><mass value="3.6"/>
      <inertia ixx="0.0175" iyy="0.0188" izz="0.00732" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 -0.035 -0.15"/><geometry><box size="0.12 0.1 0.22"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0 -0.035 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.06" length="0.1"/></geometry><material name="joint"/></visual>
  </link>
  <joint name="RLEG_JOINT3" type="revolute">
    <parent link="RLEG_LINK2"/><child link="RLEG_LINK3"/><origin xyz="0 0 -0.3"/><axis xyz="0 1 0"/>
    <limit lower="-0.03" upper="2.62" effort="250" velocity="6"/>
  </joint>
  <link name="RLEG_LINK3">
    <inertial>
      <origin xyz="0 -0.035 -0.15"/><mass value="2.4"/>
      <inertia ixx="0.0104" iyy="0.0108" izz="0.00362" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 -0.035 -0.15"/><geometry><box size="0.1 0.09 0.21"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0 -0.035 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.055" length="0.11"/></geometry><material name="joint"/></visual>
    <visual><origin xyz="0.055 -0.035 -0.1"/><geometry><box size="0.02 0.07 0.11"/></geometry><material name="trim"/></visual>
  </link>
  <joint name="RLEG_JOINT4" type="revolute">
    <parent link="RLEG_LINK3"/><child link="RLEG_LINK4"/><origin xyz="0 -0.035 -0.3"/><axis xyz="0 1 0"/>
    <limit lower="-1.31" upper="0.73" effort="200" velocity="6"/>
  </joint>
  <link name="RLEG_LINK4">
    <inertial>
      <origin xyz="0 0 0"/><mass value="0.7"/>
      <inertia ixx="0.000938" iyy="0.000709" izz="0.000938" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.045" length="0.1"/></geometry><material name="joint"/></visual>
  </link>
  <joint name="RLEG_JOINT5" type="revolute">
    <parent link="RLEG_LINK4"/><child link="RLEG_LINK5"/><origin xyz="0 0 0"/><axis xyz="1 0 0"/>
    <limit lower="-0.35" upper="0.61" effort="120" velocity="6"/>
  </joint>
  <link name="RLEG_LINK5">
    <inertial>
      <origin xyz="0.0175 0 -0.085"/><mass value="1.5"/>
      <inertia ixx="0.00212" iyy="0.00653" izz="0.00825" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0.0175 0 -0.085"/><geometry><box size="0.225 0.124 0.04"/></geometry><material name="trim"/></visual>
    <visual><origin xyz="0 0 -0.05"/><geometry><box size="0.1 0.08 0.04"/></geometry><material name="shell"/></visual>
    <collision><origin xyz="0.0175 0 -0.085"/><geometry><box size="0.225 0.124 0.04"/></geometry></collision>
  </link>
  <link name="r_sole"/>
  <joint name="r_sole_joint" type="fixed">
    <parent link="RLEG_LINK5"/><child link="r_sole"/><origin xyz="0 0 -0.105"/>
  </joint>
  <link name="rfsensor"/>
  <joint name="rfsensor_joint" type="fixed">
    <parent link="RLEG_LINK5"/><child link="rfsensor"/><origin xyz="0 0 -0.105"/>
  </joint>

  <!-- Chest yaw and pitch, and the IMU. -->
  <joint name="CHEST_JOINT0" type="revolute">
    <parent link="BODY"/><child link="CHEST_LINK0"/><origin xyz="0.032 0 0.351"/><axis xyz="0 0 1"/>
    <limit lower="-0.79" upper="0.79" effort="150" velocity="6"/>
  </joint>
  <link name="CHEST_LINK0">
    <inertial>
      <origin xyz="0 0 0"/><mass value="2.0"/>
      <inertia ixx="0.00607" iyy="0.0036" izz="0.00607" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.06" length="0.16"/></geometry><material name="joint"/></visual>
  </link>
  <joint name="CHEST_JOINT1" type="revolute">
    <parent link="CHEST_LINK0"/><child link="CHEST_LINK1"/><origin xyz="0 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-0.09" upper="1.05" effort="200" velocity="6"/>
  </joint>
  <link name="CHEST_LINK1">
    <inertial>
      <origin xyz="-0.01 0 0.14"/><mass value="12.0"/>
      <inertia ixx="0.164" iyy="0.0968" izz="0.164" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="-0.01 0 0.14"/><geometry><box size="0.22 0.34 0.22"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0.105 0 0.16"/><geometry><box size="0.02 0.24 0.12"/></geometry><material name="trim"/></visual>
    <visual><origin xyz="-0.13 0 0.118"/><geometry><box size="0.03 0.06 0.04"/></geometry><material name="sensor"/></visual>
  </link>
  <link name="imu_link"/>
  <joint name="imu_link_joint" type="fixed">
    <parent link="CHEST_LINK1"/><child link="imu_link"/><origin xyz="-0.13 0 0.118"/>
  </joint>

  <!-- Head pan and tilt. -->
  <joint name="HEAD_JOINT0" type="revolute">
    <parent link="CHEST_LINK1"/><child link="HEAD_LINK0"/><origin xyz="-0.007 0 0.3"/><axis xyz="0 0 1"/>
    <limit lower="-0.79" upper="0.79" effort="30" velocity="6"/>
  </joint>
  <link name="HEAD_LINK0">
    <inertial>
      <origin xyz="0 0 -0.02"/><mass value="0.3"/>
      <inertia ixx="0.000252" iyy="0.000252" izz="0.000184" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.02"/><geometry><cylinder radius="0.035" length="0.08"/></geometry><material name="joint"/></visual>
  </link>
  <joint name="HEAD_JOINT1" type="revolute">
    <parent link="HEAD_LINK0"/><child link="HEAD_LINK1"/><origin xyz="0 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-0.52" upper="0.79" effort="30" velocity="6"/>
  </joint>
  <link name="HEAD_LINK1">
    <inertial>
      <origin xyz="0.01 0 0.09"/><mass value="1.1"/>
      <inertia ixx="0.00356" iyy="0.00356" izz="0.00356" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0.01 0 0.09"/><geometry><sphere radius="0.09"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0.08 0 0.1"/><geometry><box size="0.05 0.13 0.04"/></geometry><material name="joint"/></visual>
  </link>

  <!-- Left arm. Shoulder pitch, roll and yaw, elbow, wrist yaw and pitch, two gripper joints. -->
  <joint name="LARM_JOINT0" type="revolute">
    <parent link="CHEST_LINK1"/><child link="LARM_LINK0"/><origin xyz="0.008 0.25 0.181"/><axis xyz="0 1 0"/>
    <limit lower="-3.14" upper="1.05" effort="100" velocity="6"/>
  </joint>
  <link name="LARM_LINK0">
    <inertial>
      <origin xyz="0 -0.05 0"/><mass value="1.1"/>
      <inertia ixx="0.00127" iyy="0.00138" izz="0.00127" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 -0.05 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.05" length="0.08"/></geometry><material name="joint"/></visual>
  </link>
  <joint name="LARM_JOINT1" type="revolute">
    <parent link="LARM_LINK0"/><child link="LARM_LINK1"/><origin xyz="0 0 0"/><axis xyz="1 0 0"/>
    <limit lower="-0.17" upper="1.66" effort="100" velocity="6"/>
  </joint>
  <link name="LARM_LINK1">
    <inertial>
      <origin xyz="0 0 0"/><mass value="0.7"/>
      <inertia ixx="0.00108" iyy="0.00108" izz="0.00108" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0"/><geometry><sphere radius="0.062"/></geometry><material name="trim"/></visual>
  </link>
  <joint name="LARM_JOINT2" type="revolute">
    <parent link="LARM_LINK1"/><child link="LARM_LINK2"/><origin xyz="0 0 0"/><axis xyz="0 0 1"/>
    <limit lower="-1.61" upper="1.61" effort="60" velocity="6"/>
  </joint>
  <link name="LARM_LINK2">
    <inertial>
      <origin xyz="0 0 -0.13"/><mass value="1.6"/>
      <inertia ixx="0.00459" iyy="0.00459" izz="0.00148" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.13"/><geometry><cylinder radius="0.043" length="0.17"/></geometry><material name="shell"/></visual>
  </link>
  <joint name="LARM_JOINT3" type="revolute">
    <parent link="LARM_LINK2"/><child link="LARM_LINK3"/><origin xyz="0 0 -0.25"/><axis xyz="0 1 0"/>
    <limit lower="-2.39" upper="0.03" effort="60" velocity="6"/>
  </joint>
  <link name="LARM_LINK3">
    <inertial>
      <origin xyz="0 0 0"/><mass value="0.6"/>
      <inertia ixx="0.000682" iyy="0.000555" izz="0.000682" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.043" length="0.09"/></geometry><material name="joint"/></visual>
  </link>
  <joint name="LARM_JOINT4" type="revolute">
    <parent link="LARM_LINK3"/><child link="LARM_LINK4"/><origin xyz="0 0 0"/><axis xyz="0 0 1"/>
    <limit lower="-1.61" upper="1.61" effort="30" velocity="6"/>
  </joint>
  <link name="LARM_LINK4">
    <inertial>
      <origin xyz="0 0 -0.125"/><mass value="1.1"/>
      <inertia ixx="0.00335" iyy="0.00335" izz="0.000753" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.125"/><geometry><cylinder radius="0.037" length="0.18"/></geometry><material name="shell"/></visual>
  </link>
  <joint name="LARM_JOINT5" type="revolute">
    <parent link="LARM_LINK4"/><child link="LARM_LINK5"/><origin xyz="0 0 -0.25"/><axis xyz="0 1 0"/>
    <limit lower="-1.61" upper="1.61" effort="30" velocity="6"/>
  </joint>
  <link name="LARM_LINK5">
    <inertial>
      <origin xyz="0 0 -0.06"/><mass value="0.7"/>
      <inertia ixx="0.000519" iyy="0.000583" izz="0.000356" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.06"/><geometry><box size="0.06 0.05 0.08"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0 0 0"/><geometry><sphere radius="0.036"/></geometry><material name="joint"/></visual>
  </link>
  <joint name="LARM_JOINT6" type="revolute">
    <parent link="LARM_LINK5"/><child link="LARM_LINK6"/><origin xyz="0 0.015 -0.1"/><axis xyz="1 0 0"/>
    <limit lower="-1.05" upper="1.05" effort="10" velocity="6"/>
  </joint>
  <link name="LARM_LINK6">
    <inertial>
      <origin xyz="0 0 -0.035"/><mass value="0.1"/>
      <inertia ixx="4.25e-05" iyy="6.6e-05" izz="2.68e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.035"/><geometry><box size="0.055 0.014 0.07"/></geometry><material name="joint"/></visual>
  </link>
  <joint name="LARM_JOINT7" type="revolute">
    <parent link="LARM_LINK5"/><child link="LARM_LINK7"/><origin xyz="0 -0.015 -0.1"/><axis xyz="1 0 0"/>
    <limit lower="-1.05" upper="1.05" effort="10" velocity="6"/>
  </joint>
  <link name="LARM_LINK7">
    <inertial>
      <origin xyz="0 0 -0.035"/><mass value="0.1"/>
      <inertia ixx="4.25e-05" iyy="6.6e-05" izz="2.68e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.035"/><geometry><box size="0.055 0.014 0.07"/></geometry><material name="joint"/></visual>
  </link>

  <!-- Right arm. Shoulder pitch, roll and yaw, elbow, wrist yaw and pitch, two gripper joints. -->
  <joint name="RARM_JOINT0" type="revolute">
    <parent link="CHEST_LINK1"/><child link="RARM_LINK0"/><origin xyz="0.008 -0.25 0.181"/><axis xyz="0 1 0"/>
    <limit lower="-3.14" upper="1.05" effort="100" velocity="6"/>
  </joint>
  <link name="RARM_LINK0">
    <inertial>
      <origin xyz="0 0.05 0"/><mass value="1.1"/>
      <inertia ixx="0.00127" iyy="0.00138" izz="0.00127" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0.05 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.05" length="0.08"/></geometry><material name="joint"/></visual>
  </link>
  <joint name="RARM_JOINT1" type="revolute">
    <parent link="RARM_LINK0"/><child link="RARM_LINK1"/><origin xyz="0 0 0"/><axis xyz="1 0 0"/>
    <limit lower="-1.66" upper="0.17" effort="100" velocity="6"/>
  </joint>
  <link name="RARM_LINK1">
    <inertial>
      <origin xyz="0 0 0"/><mass value="0.7"/>
      <inertia ixx="0.00108" iyy="0.00108" izz="0.00108" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0"/><geometry><sphere radius="0.062"/></geometry><material name="trim"/></visual>
  </link>
  <joint name="RARM_JOINT2" type="revolute">
    <parent link="RARM_LINK1"/><child link="RARM_LINK2"/><origin xyz="0 0 0"/><axis xyz="0 0 1"/>
    <limit lower="-1.61" upper="1.61" effort="60" velocity="6"/>
  </joint>
  <link name="RARM_LINK2">
    <inertial>
      <origin xyz="0 0 -0.13"/><mass value="1.6"/>
      <inertia ixx="0.00459" iyy="0.00459" izz="0.00148" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.13"/><geometry><cylinder radius="0.043" length="0.17"/></geometry><material name="shell"/></visual>
  </link>
  <joint name="RARM_JOINT3" type="revolute">
    <parent link="RARM_LINK2"/><child link="RARM_LINK3"/><origin xyz="0 0 -0.25"/><axis xyz="0 1 0"/>
    <limit lower="-2.39" upper="0.03" effort="60" velocity="6"/>
  </joint>
  <link name="RARM_LINK3">
    <inertial>
      <origin xyz="0 0 0"/><mass value="0.6"/>
      <inertia ixx="0.000682" iyy="0.000555" izz="0.000682" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.043" length="0.09"/></geometry><material name="joint"/></visual>
  </link>
  <joint name="RARM_JOINT4" type="revolute">
    <parent link="RARM_LINK3"/><child link="RARM_LINK4"/><origin xyz="0 0 0"/><axis xyz="0 0 1"/>
    <limit lower="-1.61" upper="1.61" effort="30" velocity="6"/>
  </joint>
  <link name="RARM_LINK4">
    <inertial>
      <origin xyz="0 0 -0.125"/><mass value="1.1"/>
      <inertia ixx="0.00335" iyy="0.00335" izz="0.000753" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.125"/><geometry><cylinder radius="0.037" length="0.18"/></geometry><material name="shell"/></visual>
  </link>
  <joint name="RARM_JOINT5" type="revolute">
    <parent link="RARM_LINK4"/><child link="RARM_LINK5"/><origin xyz="0 0 -0.25"/><axis xyz="0 1 0"/>
    <limit lower="-1.61" upper="1.61" effort="30" velocity="6"/>
  </joint>
  <link name="RARM_LINK5">
    <inertial>
      <origin xyz="0 0 -0.06"/><mass value="0.7"/>
      <inertia ixx="0.000519" iyy="0.000583" izz="0.000356" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.06"/><geometry><box size="0.06 0.05 0.08"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0 0 0"/><geometry><sphere radius="0.036"/></geometry><material name="joint"/></visual>
  </link>
  <joint name="RARM_JOINT6" type="revolute">
    <parent link="RARM_LINK5"/><child link="RARM_LINK6"/><origin xyz="0 -0.015 -0.1"/><axis xyz="1 0 0"/>
    <limit lower="-1.05" upper="1.05" effort="10" velocity="6"/>
  </joint>
  <link name="RARM_LINK6">
    <inertial>
      <origin xyz="0 0 -0.035"/><mass value="0.1"/>
      <inertia ixx="4.25e-05" iyy="6.6e-05" izz="2.68e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.035"/><geometry><box size="0.055 0.014 0.07"/></geometry><material name="joint"/></visual>
  </link>
  <joint name="RARM_JOINT7" type="revolute">
    <parent link="RARM_LINK5"/><child link="RARM_LINK7"/><origin xyz="0 0.015 -0.1"/><axis xyz="1 0 0"/>
    <limit lower="-1.05" upper="1.05" effort="10" velocity="6"/>
  </joint>
  <link name="RARM_LINK7">
    <inertial>
      <origin xyz="0 0 -0.035"/><mass value="0.1"/>
      <inertia ixx="4.25e-05" iyy="6.6e-05" izz="2.68e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.035"/><geometry><box size="0.055 0.014 0.07"/></geometry><material name="joint"/></visual>
  </link>
</robot>
