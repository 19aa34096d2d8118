<?xml version="1.0"?>
<?xml-model href="http://download.ros.org/schema/package_format3.xsd" schematypens="http://www.w3.org/2001/XMLSchema"?>
<package format="3">
  <name>belief_cbf</name>
  <version>1.0.0</version>
  <description>A safety filter for robots that do not know exactly where they are: Belief Control Barrier Functions.</description>
  <maintainer email="maintainers@belief-cbf.invalid">belief_cbf maintainers</maintainer>
  <license>Apache-2.0</license>

  <!-- Node.js and npm are needed too. rosdep would install a version that is too old, so CMake checks for them. -->
  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>

  <!-- rclnodejs is compiled against these. -->
  <depend>rcl</depend>
  <depend>rcl_action</depend>
  <depend>rcl_lifecycle</depend>

  <depend>builtin_interfaces</depend>
  <depend>diagnostic_msgs</depend>
  <depend>geometry_msgs</depend>
  <depend>nav_msgs</depend>
  <depend>rcl_interfaces</depend>
  <depend>rosgraph_msgs</depend>
  <depend>sensor_msgs</depend>
  <depend>std_msgs</depend>
  <depend>std_srvs</depend>
  <depend>visualization_msgs</depend>

  <!-- Where one of these is absent, the nodes get a private stand-in for it. -->
  <depend condition="$ROS_DISTRO != kilted">crazyflie_interfaces</depend>
  <depend>motion_capture_tracking_interfaces</depend>
  <depend>tf2_msgs</depend>

  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>rosidl_default_runtime</exec_depend>

  <member_of_group>rosidl_interface_packages</member_of_group>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
