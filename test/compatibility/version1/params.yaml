/**:
  ros__parameters:
    urdf: package://tilt_estimator_ros/urdf/hrp2.urdf
    base_frame: BODY
    publish_footprint: true
    imu:
      frame: imu_link
    feet:
    - left_foot
    - right_foot
    left_foot:
      sole_frame: l_sole
      sensor_frame: lfsensor
    right_foot:
      sole_frame: r_sole
      sensor_frame: rfsensor
