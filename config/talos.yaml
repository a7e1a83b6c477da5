# TALOS, for the URDFs of talos_data in example-robot-data. Give `urdf`, or publish robot_description.
/**:
  ros__parameters:
    base_frame: base_link
    publish_footprint: true
    imu:
      frame: imu_link  # In the torso, upside down.
    feet: [left_foot, right_foot]
    left_foot:
      sole_frame: left_sole_link
      sensor_frame: leg_left_6_link  # UNCONFIRMED: the URDF has no sensor link. See the messages' frame_id.
    right_foot:
      sole_frame: right_sole_link
      sensor_frame: leg_right_6_link  # UNCONFIRMED: as above.
