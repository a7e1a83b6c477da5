# JVRC-1, for jvrc1.urdf of jrl-umi3218/jvrc_description. Give `urdf`, or publish robot_description.
/**:
  ros__parameters:
    base_frame: base_link
    publish_footprint: true
    imu:
      frame: gsensor
      xyz: [0.0, 0.0, 0.0]  # As in the URDF: the pelvis's origin. mc_rtc has [-0.0325, 0.0, 0.1095].
    feet: [left_foot, right_foot]
    left_foot:
      sole_frame: L_ANKLE_P_S
      sole_xyz: [0.03, -0.001, -0.108]  # The centre of the sole, which is 0.20 by 0.08 m.
      sensor_frame: lfsensor
      cop_radius: 0.11
    right_foot:
      sole_frame: R_ANKLE_P_S
      sole_xyz: [0.03, -0.001, -0.108]
      sensor_frame: rfsensor
      cop_radius: 0.11
