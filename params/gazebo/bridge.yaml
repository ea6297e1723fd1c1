# ros_gz_bridge's topics, for the model "cartpole" in the world "khjb".
- gz_topic_name: /world/khjb/model/cartpole/joint_state
  gz_type_name: gz.msgs.Model
  ros_topic_name: /joint_states
  ros_type_name: sensor_msgs/msg/JointState
  direction: GZ_TO_ROS
- topic_name: /model/cartpole/joint/cart_joint/cmd_force
  gz_type_name: gz.msgs.Double
  ros_type_name: std_msgs/msg/Float64
  direction: ROS_TO_GZ
