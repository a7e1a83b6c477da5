# Booster T1 with 29 joints, for T1_29dof.urdf of BoosterRobotics/booster_assets. Give `urdf`, or publish robot_description.
# Tested on generated messages, not on the robot.
/**:
  ros__parameters:
    base_frame: Trunk
    publish_footprint: true
    contact:
      source: effort
    imu:
      frame: Trunk
    state:
      topic: low_state
      message: booster_interface/LowState
      joints: [
        AAHead_yaw, Head_pitch,
        Left_Shoulder_Pitch, Left_Shoulder_Roll, Left_Elbow_Pitch, Left_Elbow_Yaw,
        Left_Wrist_Pitch, Left_Wrist_Yaw, Left_Hand_Roll,
        Right_Shoulder_Pitch, Right_Shoulder_Roll, Right_Elbow_Pitch, Right_Elbow_Yaw,
        Right_Wrist_Pitch, Right_Wrist_Yaw, Right_Hand_Roll,
        Waist,
        Left_Hip_Pitch, Left_Hip_Roll, Left_Hip_Yaw, Left_Knee_Pitch, Left_Ankle_Pitch, Left_Ankle_Roll,
        Right_Hip_Pitch, Right_Hip_Roll, Right_Hip_Yaw, Right_Knee_Pitch, Right_Ankle_Pitch, Right_Ankle_Roll
      ]
    feet: [left_foot, right_foot]
    left_foot:
      sole_frame: left_foot_link
      sole_xyz: [0.01, 0.0, -0.043]
      cop_radius: 0.12
    right_foot:
      sole_frame: right_foot_link
      sole_xyz: [0.01, 0.0, -0.043]
      cop_radius: 0.12
