# HRP-5P, whose model is private: give `urdf`, or publish robot_description. Not tested on that model.
# The link names are from public controller settings. The offsets are unknown: replace each value marked
# UNCONFIRMED with your model's, and run `tilt-estimator check`.
/**:
  ros__parameters:
    base_frame: Body
    publish_footprint: true
    imu:
      frame: Body  # UNCONFIRMED: it may be on one of Chest_Link0 to Chest_Link2.
      xyz: [0.0, 0.0, 0.0]  # UNCONFIRMED
      rpy: [0.0, 0.0, 0.0]  # UNCONFIRMED
    feet: [left_foot, right_foot]
    left_foot:
      sole_frame: Lleg_Link5
      sole_xyz: [0.0, 0.0, -0.105]  # UNCONFIRMED: HRP-2's.
      sensor_xyz: [0.0, 0.0, 0.0]  # UNCONFIRMED: the force sensor, from the sole.
    right_foot:
      sole_frame: Rleg_Link5
      sole_xyz: [0.0, 0.0, -0.105]  # UNCONFIRMED: HRP-2's.
      sensor_xyz: [0.0, 0.0, 0.0]  # UNCONFIRMED
