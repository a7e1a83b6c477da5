# For `ros2 bag play`: latch these for an RViz that starts late, whatever QoS the bag recorded.
# One publisher stands in for all those of /tf_static, so it must keep more than its last message.
/tf_static:
  history: keep_last
  depth: 100
  reliability: reliable
  durability: transient_local
/robot_description:
  history: keep_last
  depth: 1
  reliability: reliable
  durability: transient_local
