# Unitree H1, for the URDFs of unitreerobotics/unitree_ros. Give `urdf`, or publish robot_description.
# Tested in simulation, not on the robot.
/**:
  ros__parameters:
    base_frame: pelvis
    publish_footprint: true
    contact:
      source: effort
    imu:
      frame: imu_link  # Above the waist.
    state:
      topic: lowstate
      message: unitree_go/LowState
      joints: [
        right_hip_roll_joint, right_hip_pitch_joint, right_knee_joint,
        left_hip_roll_joint, left_hip_pitch_joint, left_knee_joint,
        torso_joint, left_hip_yaw_joint, right_hip_yaw_joint, "", left_ankle_joint, right_ankle_joint,
        right_shoulder_pitch_joint, right_shoulder_roll_joint, right_shoulder_yaw_joint, right_elbow_joint,
        left_shoulder_pitch_joint, left_shoulder_roll_joint, left_shoulder_yaw_joint, left_elbow_joint
      ]
    feet: [left_foot, right_foot]
    left_foot:
      sole_frame: left_ankle_link
      sole_xyz: [0.05, 0.0, -0.062]
      cop_radius: 0.14
    right_foot:
      sole_frame: right_ankle_link
      sole_xyz: [0.05, 0.0, -0.062]
      cop_radius: 0.14
