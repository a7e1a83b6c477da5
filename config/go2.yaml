# Unitree Go2, for the URDF of unitreerobotics/unitree_ros. Give `urdf`, or publish robot_description.
# Tested in simulation, not on the robot. The message's foot_force has no unit, so it is not used.
/**:
  ros__parameters:
    base_frame: base
    publish_footprint: true
    contact:
      source: effort
    imu:
      frame: imu
    state:
      topic: lowstate
      message: unitree_go/LowState
      joints: [
        FR_hip_joint, FR_thigh_joint, FR_calf_joint,
        FL_hip_joint, FL_thigh_joint, FL_calf_joint,
        RR_hip_joint, RR_thigh_joint, RR_calf_joint,
        RL_hip_joint, RL_thigh_joint, RL_calf_joint
      ]
    feet: [FL_foot, FR_foot, RL_foot, RR_foot]
    FL_foot:
      sole_frame: FL_foot
      ball_radius: 0.022
      cop_radius: 0.0
    FR_foot:
      sole_frame: FR_foot
      ball_radius: 0.022
      cop_radius: 0.0
    RL_foot:
      sole_frame: RL_foot
      ball_radius: 0.022
      cop_radius: 0.0
    RR_foot:
      sole_frame: RR_foot
      ball_radius: 0.022
      cop_radius: 0.0
