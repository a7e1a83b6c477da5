# HRP-4C, for HRP4Cmain.urdf of isri-aist/hrp4c_description. Give `urdf`, or publish robot_description.
# That URDF has no sensor links: the offsets are those of the same package's VRML model.
/**:
  ros__parameters:
    base_frame: BODY
    publish_footprint: true
    imu:
      frame: BODY
      xyz: [-0.0325, 0.0, 0.1095]
    feet: [left_foot, right_foot]
    left_foot:
      sole_frame: L_ANKLE_R_LINK
      sole_xyz: [0.0, 0.0, -0.093]  # The force sensor is here too.
    right_foot:
      sole_frame: R_ANKLE_R_LINK
      sole_xyz: [0.0, 0.0, -0.093]
