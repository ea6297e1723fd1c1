<?xml version="1.0"?>
<!-- The cartpole of cartpole.xml, as a URDF. θ = 0 is upright. -->
<robot name="cartpole">
  <link name="world"/>
  <link name="cart">
    <inertial>
      <mass value="0.5"/>
      <inertia ixx="0.001" iyy="0.004" izz="0.004" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <link name="pole">
    <inertial>
      <origin xyz="0 0 0.5"/>
      <mass value="0.5"/>
      <inertia ixx="0.0513" iyy="0.0513" izz="0.001" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="slider" type="prismatic">
    <parent link="world"/>
    <child link="cart"/>
    <origin xyz="0 0 1.2"/>
    <axis xyz="1 0 0"/>
    <limit lower="-4" upper="4" effort="7" velocity="20"/>
    <dynamics damping="0.05"/>
  </joint>
  <joint name="hinge" type="continuous">
    <parent link="cart"/>
    <child link="pole"/>
    <axis xyz="0 -1 0"/>
    <dynamics damping="0.05"/>
  </joint>
  <transmission name="belt">
    <type>transmission_interface/SimpleTransmission</type>
    <joint name="slider"><hardwareInterface>hardware_interface/EffortJointInterface</hardwareInterface></joint>
    <actuator name="motor"/>
  </transmission>
</robot>
