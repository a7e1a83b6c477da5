# Parameters for tilt_estimator_ros, proposed by `tilt-estimator init`. Lengths are in m, angles in rad.
# Confirm each line marked GUESS, then test the file on a recording in which the robot stands, then moves:
#   tilt-estimator check BAG --params THIS_FILE
/**:
  ros__parameters:
    urdf: "package://tilt_estimator_ros/urdf/hrp2.urdf"  # without this line: robot_description
    base_frame: "BODY"  # the root; any link's pose and twist can go out

    imu:
      topic: "/imu"  # in the bag
      frame: "imu_link"  # the messages' frame_id
      xyz: [0.0, 0.0, 0.0]  # the IMU's place in that link
      rpy: [0.0, 0.0, 0.0]  # its roll, pitch and yaw in that link

    joints:
      topic: "/joint_states"  # in the bag

    feet: ["left_foot", "right_foot"]  # each has a section below

    left_foot:
      topic: "/left_foot/wrench"  # in the bag
      desired_topic: "/left_foot/desired_wrench"  # GUESS: the planner's wrench, by its name
      sole_frame: "l_sole"  # GUESS: the end of this leg
      sensor_frame: "lfsensor"  # the messages' frame_id
      wrench_scale: 1.0  # GUESS: -1.0 if Fz is negative under load

    right_foot:
      topic: "/right_foot/wrench"  # in the bag
      desired_topic: "/right_foot/desired_wrench"  # GUESS: the planner's wrench, by its name
      sole_frame: "r_sole"  # GUESS: the end of this leg
      sensor_frame: "rfsensor"  # the messages' frame_id
      wrench_scale: 1.0  # GUESS: -1.0 if Fz is negative under load
