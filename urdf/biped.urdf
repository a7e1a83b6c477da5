<?xml version="1.0"?>
<!--
  A simple biped for the push test. Its 12 joints, 42.6 kg and rectangular feet are those of the
  paper's simulation. The paper gives no dimensions or inertias, so these are our own.
-->
<robot name="biped">
  <material name="shell"><color rgba="0.82 0.84 0.87 1"/></material>
  <material name="joint"><color rgba="0.2 0.22 0.26 1"/></material>
  <material name="trim"><color rgba="0.13 0.4 0.72 1"/></material>
  <material name="sensor"><color rgba="0.95 0.55 0.1 1"/></material>

  <!-- Trunk, with the IMU. Its origin is midway between the hips. -->
  <link name="trunk">
    <inertial>
      <origin xyz="0 0 0.25"/><mass value="24.6"/>
      <inertia ixx="0.513" iyy="0.394" izz="0.251" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0.25"/><geometry><box size="0.18 0.3 0.4"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="-0.1 0 0.3"/><geometry><box size="0.03 0.06 0.04"/></geometry><material name="sensor"/></visual>
  </link>
  <link name="imu_link"/>
  <joint name="imu_link_joint" type="fixed">
    <parent link="trunk"/><child link="imu_link"/><origin xyz="-0.1 0 0.3"/>
  </joint>

  <!-- Left leg. -->
  <joint name="l_hip_yaw" type="revolute">
    <parent link="trunk"/><child link="l_hip"/><origin xyz="0 0.09 0"/><axis xyz="0 0 1"/>
    <limit lower="-0.79" upper="0.79" effort="200" velocity="6"/>
  </joint>
  <link name="l_hip">
    <inertial>
      <origin xyz="0 0 0.04"/><mass value="0.8"/>
      <inertia ixx="0.000427" iyy="0.000427" izz="0.00064" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0.04"/><geometry><cylinder radius="0.04" length="0.04"/></geometry><material name="joint"/></visual>
  </link>
  <joint name="l_hip_roll" type="revolute">
    <parent link="l_hip"/><child link="l_hip_cross"/><origin xyz="0 0 0"/><axis xyz="1 0 0"/>
    <limit lower="-0.61" upper="0.61" effort="200" velocity="6"/>
  </joint>
  <link name="l_hip_cross">
    <inertial>
      <origin xyz="0 0 0"/><mass value="0.7"/>
      <inertia ixx="0.0007" iyy="0.0007" izz="0.0007" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0"/><geometry><sphere radius="0.05"/></geometry><material name="joint"/></visual>
  </link>
  <joint name="l_hip_pitch" type="revolute">
    <parent link="l_hip_cross"/><child link="l_thigh"/><origin xyz="0 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-2.09" upper="0.79" effort="200" velocity="6"/>
  </joint>
  <link name="l_thigh">
    <inertial>
      <origin xyz="0 0 -0.16"/><mass value="3.4"/>
      <inertia ixx="0.0186" iyy="0.0186" izz="0.00459" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.16"/><geometry><box size="0.09 0.09 0.24"/></geometry><material name="shell"/></visual>
  </link>
  <joint name="l_knee" type="revolute">
    <parent link="l_thigh"/><child link="l_shank"/><origin xyz="0 0 -0.32"/><axis xyz="0 1 0"/>
    <limit lower="-0.03" upper="2.62" effort="250" velocity="6"/>
  </joint>
  <link name="l_shank">
    <inertial>
      <origin xyz="0 0 -0.16"/><mass value="2.4"/>
      <inertia ixx="0.0128" iyy="0.0128" izz="0.00256" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.16"/><geometry><box size="0.08 0.08 0.24"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0 0 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.05" length="0.1"/></geometry><material name="joint"/></visual>
  </link>
  <joint name="l_ankle_pitch" type="revolute">
    <parent link="l_shank"/><child link="l_ankle_cross"/><origin xyz="0 0 -0.32"/><axis xyz="0 1 0"/>
    <limit lower="-1.22" upper="0.79" effort="200" velocity="6"/>
  </joint>
  <link name="l_ankle_cross">
    <inertial>
      <origin xyz="0 0 0"/><mass value="0.5"/>
      <inertia ixx="0.000405" iyy="0.000405" izz="0.000405" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0"/><geometry><sphere radius="0.045"/></geometry><material name="joint"/></visual>
  </link>
  <joint name="l_ankle_roll" type="revolute">
    <parent link="l_ankle_cross"/><child link="l_foot"/><origin xyz="0 0 0"/><axis xyz="1 0 0"/>
    <limit lower="-0.61" upper="0.61" effort="200" velocity="6"/>
  </joint>
  <link name="l_foot">
    <inertial>
      <origin xyz="0 0 -0.06"/><mass value="1.2"/>
      <inertia ixx="0.00116" iyy="0.00416" izz="0.005" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.06"/><geometry><box size="0.2 0.1 0.04"/></geometry><material name="trim"/></visual>
    <collision><origin xyz="0 0 -0.06"/><geometry><box size="0.2 0.1 0.04"/></geometry></collision>
  </link>
  <link name="l_sole"/>
  <joint name="l_sole_joint" type="fixed">
    <parent link="l_foot"/><child link="l_sole"/><origin xyz="0 0 -0.08"/>
  </joint>

  <!-- Right leg. -->
  <joint name="r_hip_yaw" type="revolute">
    <parent link="trunk"/><child link="r_hip"/><origin xyz="0 -0.09 0"/><axis xyz="0 0 1"/>
    <limit lower="-0.79" upper="0.79" effort="200" velocity="6"/>
  </joint>
  <link name="r_hip">
    <inertial>
      <origin xyz="0 0 0.04"/><mass value="0.8"/>
      <inertia ixx="0.000427" iyy="0.000427" izz="0.00064" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0.04"/><geometry><cylinder radius="0.04" length="0.04"/></geometry><material name="joint"/></visual>
  </link>
  <joint name="r_hip_roll" type="revolute">
    <parent link="r_hip"/><child link="r_hip_cross"/><origin xyz="0 0 0"/><axis xyz="1 0 0"/>
    <limit lower="-0.61" upper="0.61" effort="200" velocity="6"/>
  </joint>
  <link name="r_hip_cross">
    <inertial>
      <origin xyz="0 0 0"/><mass value="0.7"/>
      <inertia ixx="0.0007" iyy="0.0007" izz="0.0007" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0"/><geometry><sphere radius="0.05"/></geometry><material name="joint"/></visual>
  </link>
  <joint name="r_hip_pitch" type="revolute">
    <parent link="r_hip_cross"/><child link="r_thigh"/><origin xyz="0 0 0"/><axis xyz="0 1 0"/>
    <limit lower="-2.09" upper="0.79" effort="200" velocity="6"/>
  </joint>
  <link name="r_thigh">
    <inertial>
      <origin xyz="0 0 -0.16"/><mass value="3.4"/>
      <inertia ixx="0.0186" iyy="0.0186" izz="0.00459" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.16"/><geometry><box size="0.09 0.09 0.24"/></geometry><material name="shell"/></visual>
  </link>
  <joint name="r_knee" type="revolute">
    <parent link="r_thigh"/><child link="r_shank"/><origin xyz="0 0 -0.32"/><axis xyz="0 1 0"/>
    <limit lower="-0.03" upper="2.62" effort="250" velocity="6"/>
  </joint>
  <link name="r_shank">
    <inertial>
      <origin xyz="0 0 -0.16"/><mass value="2.4"/>
      <inertia ixx="0.0128" iyy="0.0128" izz="0.00256" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.16"/><geometry><box size="0.08 0.08 0.24"/></geometry><material name="shell"/></visual>
    <visual><origin xyz="0 0 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.05" length="0.1"/></geometry><material name="joint"/></visual>
  </link>
  <joint name="r_ankle_pitch" type="revolute">
    <parent link="r_shank"/><child link="r_ankle_cross"/><origin xyz="0 0 -0.32"/><axis xyz="0 1 0"/>
    <limit lower="-1.22" upper="0.79" effort="200" velocity="6"/>
  </joint>
  <link name="r_ankle_cross">
    <inertial>
      <origin xyz="0 0 0"/><mass value="0.5"/>
      <inertia ixx="0.000405" iyy="0.000405" izz="0.000405" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 0"/><geometry><sphere radius="0.045"/></geometry><material name="joint"/></visual>
  </link>
  <joint name="r_ankle_roll" type="revolute">
    <parent link="r_ankle_cross"/><child link="r_foot"/><origin xyz="0 0 0"/><axis xyz="1 0 0"/>
    <limit lower="-0.61" upper="0.61" effort="200" velocity="6"/>
  </joint>
  <link name="r_foot">
    <inertial>
      <origin xyz="0 0 -0.06"/><mass value="1.2"/>
      <inertia ixx="0.00116" iyy="0.00416" izz="0.005" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual><origin xyz="0 0 -0.06"/><geometry><box size="0.2 0.1 0.04"/></geometry><material name="trim"/></visual>
    <collision><origin xyz="0 0 -0.06"/><geometry><box size="0.2 0.1 0.04"/></geometry></collision>
  </link>
  <link name="r_sole"/>
  <joint name="r_sole_joint" type="fixed">
    <parent link="r_foot"/><child link="r_sole"/><origin xyz="0 0 -0.08"/>
  </joint>
</robot>
