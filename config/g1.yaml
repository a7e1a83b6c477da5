# Unitree G1, with 23 or 29 joints, for the URDFs of unitreerobotics/unitree_ros. Give `urdf`, or publish robot_description.
# Tested in simulation, not on the robot.
/**:
  ros__parameters:
    base_frame: pelvis
    publish_footprint: true
    contact:
      source: effort
    imu:
      frame: imu_in_pelvis
    state:
      topic: lowstate
      message: unitree_hg/LowState
      joints: [
        left_hip_pitch_joint, left_hip_roll_joint, left_hip_yaw_joint, left_knee_joint, left_ankle_pitch_joint,
        left_ankle_roll_joint,
        right_hip_pitch_joint, right_hip_roll_joint, right_hip_yaw_joint, right_knee_joint,
        right_ankle_pitch_joint, right_ankle_roll_joint,
        waist_yaw_joint, waist_roll_joint, waist_pitch_joint,
        left_shoulder_pitch_joint, left_shoulder_roll_joint, left_shoulder_yaw_joint, left_elbow_joint,
        left_wrist_roll_joint, left_wrist_pitch_joint, left_wrist_yaw_joint,
        right_shoulder_pitch_joint, right_shoulder_roll_joint, right_shoulder_yaw_joint, right_elbow_joint,
        right_wrist_roll_joint, right_wrist_pitch_joint, right_wrist_yaw_joint
      ]
    feet: [left_foot, right_foot]
    left_foot:
      sole_frame: left_ankle_roll_link
      sole_xyz: [0.035, 0.0, -0.035]
      cop_radius: 0.1
    right_foot:
      sole_frame: right_ankle_roll_link
      sole_xyz: [0.035, 0.0, -0.035]
      cop_radius: 0.1
