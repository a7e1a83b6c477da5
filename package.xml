<?xml version="1.0"?>
<package format="3">
  <name>tilt_estimator_ros</name>
  <version>0.2.0</version>
  <description>Tilt, odometry and centre of mass of a humanoid robot, from its IMU, joints and foot forces</description>
  <maintainer email="maintainers@users.noreply.tiltestimatorros.example">The tilt_estimator_ros developers</maintainer>
  <license>BSD-3-Clause</license>

  <!-- Compiling the per-sample modules. Without these the package runs uncompiled. -->
  <build_depend>python3-dev</build_depend>
  <build_depend>python3-mypy</build_depend>

  <!-- The node -->
  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>eigenpy</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>pinocchio</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>
  <exec_depend>visualization_msgs</exec_depend>
  <exec_depend>xacro</exec_depend>

  <!-- The launch files -->
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>robot_state_publisher</exec_depend>
  <exec_depend>ros2bag</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>rosbag2_storage_mcap</exec_depend>
  <exec_depend>rviz2</exec_depend>

  <!-- The demo and the offline commands. The latter also need rosbags, which only pip has: naming it here
       would make "rosdep install" fail on Ubuntu 24.04, where pip may not write to the system. -->
  <exec_depend>python3-matplotlib</exec_depend>
  <exec_depend>python3-scipy</exec_depend>
  <exec_depend>python3-tqdm</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
