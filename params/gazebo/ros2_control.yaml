# ros2_control's side, and khjb's controller, which must list the same joints in the same order.
controller_manager:
  ros__parameters:
    update_rate: 1000
    joint_state_broadcaster:
      type: joint_state_broadcaster/JointStateBroadcaster
    effort_controller:
      type: forward_command_controller/ForwardCommandController

effort_controller:
  ros__parameters:
    joints: [cart_joint]
    interface_name: effort

controller:
  ros__parameters:
    use_sim_time: true
    joints: [cart_joint]
