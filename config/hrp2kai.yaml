# HRP-2KAI, whose model is private: give `urdf`, or publish robot_description. Not tested on that model.
# Every value marked UNCONFIRMED is HRP-2's. Compare it with your model, and run `tilt-estimator check`.
/**:
  ros__parameters:
    base_frame: BODY  # UNCONFIRMED
    publish_footprint: true
    imu:
      frame: CHEST_LINK1  # UNCONFIRMED
      xyz: [-0.13, 0.0, 0.118]  # UNCONFIRMED
      rpy: [0.0, 0.0, 0.0]  # UNCONFIRMED
    feet: [left_foot, right_foot]
    left_foot:
      sole_frame: LLEG_LINK5  # UNCONFIRMED
      sole_xyz: [0.0, 0.0, -0.105]  # UNCONFIRMED
      sensor_xyz: [0.0, 0.0, 0.0]  # UNCONFIRMED: the force sensor, from the sole.
    right_foot:
      sole_frame: RLEG_LINK5  # UNCONFIRMED
      sole_xyz: [0.0, 0.0, -0.105]  # UNCONFIRMED
      sensor_xyz: [0.0, 0.0, 0.0]  # UNCONFIRMED
