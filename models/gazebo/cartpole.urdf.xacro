<?xml version="1.0"?>
<!-- The cartpole for a running gz sim, which starts every undriven joint at 0, so here 0 hangs down.
     Its joints are named apart from those of ../cartpole.xml, so that neither's policy can drive the other. -->
<robot xmlns:xacro="http://www.ros.org/wiki/xacro" name="cartpole">
  <xacro:arg name="via" default="ros2_control"/> <!-- or bridge -->
  <xacro:arg name="controllers" default="${xacro.abs_filename('../../params/gazebo/ros2_control.yaml')}"/>

  <xacro:macro name="part" params="name mass z across along size colour">
    <link name="${name}">
      <inertial>
        <origin xyz="0 0 ${z}"/>
        <mass value="${mass}"/>
        <inertia ixx="${across}" iyy="${across}" izz="${along}" ixy="0" ixz="0" iyz="0"/>
      </inertial>
      <visual>
        <origin xyz="0 0 ${z}"/>
        <geometry><box size="${size}"/></geometry>
        <material name="${name}"><color rgba="${colour} 1"/></material>
      </visual>
    </link>
  </xacro:macro>

  <link name="world"/>
  <xacro:part name="rail" mass="5" z="0" across="1" along="1" size="8 0.03 0.03" colour="0.5 0.5 0.5"/>
  <xacro:part name="cart" mass="0.5" z="0" across="0.004" along="0.004" size="0.3 0.12 0.1" colour="0.2 0.4 0.8"/>
  <xacro:part name="pole" mass="0.5" z="-0.5" across="0.0513" along="0.001" size="0.04 0.04 1" colour="0.9 0.5 0.1"/>

  <joint name="mount" type="fixed">
    <parent link="world"/>
    <child link="rail"/>
    <origin xyz="0 0 1.2"/>
  </joint>
  <joint name="cart_joint" type="prismatic">
    <parent link="rail"/>
    <child link="cart"/>
    <axis xyz="1 0 0"/>
    <limit lower="-4" upper="4" effort="7" velocity="20"/>
    <dynamics damping="0.05"/>
  </joint>
  <joint name="pole_joint" type="continuous">
    <parent link="cart"/>
    <child link="pole"/>
    <origin xyz="0 -0.09 0"/>
    <axis xyz="0 -1 0"/>
    <dynamics damping="0.05"/>
  </joint>

  <xacro:if value="${'$(arg via)' == 'bridge'}">
    <gazebo>
      <plugin filename="gz-sim-joint-state-publisher-system" name="gz::sim::systems::JointStatePublisher">
        <joint_name>cart_joint</joint_name>
        <joint_name>pole_joint</joint_name>
      </plugin>
      <plugin filename="gz-sim-apply-joint-force-system" name="gz::sim::systems::ApplyJointForce">
        <joint_name>cart_joint</joint_name>
      </plugin>
    </gazebo>
  </xacro:if>

  <xacro:if value="${'$(arg via)' == 'ros2_control'}">
    <ros2_control name="GazeboSystem" type="system">
      <hardware><plugin>gz_ros2_control/GazeboSimSystem</plugin></hardware>
      <joint name="cart_joint">
        <command_interface name="effort"/>
        <state_interface name="position"/>
        <state_interface name="velocity"/>
      </joint>
      <joint name="pole_joint">
        <state_interface name="position"/>
        <state_interface name="velocity"/>
      </joint>
    </ros2_control>
    <gazebo>
      <plugin filename="gz_ros2_control-system" name="gz_ros2_control::GazeboSimROS2ControlPlugin">
        <parameters>$(arg controllers)</parameters>
      </plugin>
    </gazebo>
  </xacro:if>
</robot>
