# A parameter file as version 0.1 took it. It must always load whole, so do not edit it.
tilt_estimator:
  ros__parameters:
    urdf: package://tilt_estimator_ros/urdf/hrp2.urdf
    mass: 56
    base_frame: BODY
    odom_frame: odom
    time_source: header
    timeout: 0.2
    imu: {topic: /imu, frame: imu_link, xyz: [0, 0, 1e-3], rpy: [0, 0, 0], accel_scale: 9.80665, gyro_scale: 1}
    joints: {topic: /joint_states, time_offset: -0.003}
    feet: [state, ground, accel_bias]
    state:
      topic: /lfsensor
      desired_topic: /planner/left
      time_offset: 0.001
      sole_frame: l_sole
      sole_xyz: [0.01, 0, 0]
      sensor_frame: lfsensor
      wrench_scale: -1
      cop_radius: 0.12
    ground: {topic: /rfsensor, sole_frame: r_sole, sensor_frame: rfsensor, sensor_rpy: [3.14159, 0, 0]}
    accel_bias: {topic: /cane, sole_frame: r_sole, sole_rpy: [0, 0, 0.1], sensor_xyz: [0, 0, 0.1]}
    contact: {on_ratio: 0.2, off_ratio: 0.1}
    anchor: {mode: measured_force}
    yaw: {topic: /planner/pose, message: PoseStamped}
    gains: {alpha1: 100, alpha2: 20, gamma: 3}
    gyro_bias: {enabled: true, limit: 0.02}
    covariance: {tilt_floor: 0.002}
    publish_tf: false
    publish_footprint: true
    footprint_frame: footprint
    max_latency: 0.05
    rates: {tilt: 100, imu: 0, odom: 200, tf: 50, footprint: 10, anchor: 0, com: 100, markers: 15}
