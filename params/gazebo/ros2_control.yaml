# ros2_control's side, and khjb as a plugin and as a node. The node and effort_controller list the same joints.
controller_manager:
  ros__parameters:
    update_rate: 1000
    use_sim_time: true    # Some releases of gz_ros2_control set it only after the manager has chosen its clock.
    joint_state_broadcaster:
      type: joint_state_broadcaster/JointStateBroadcaster
    effort_controller:
      type: forward_command_controller/ForwardCommandController
    khjb_controller:
      type: khjb_controllers/PolicyController

khjb_controller:
  ros__parameters:
    max_wait: 1.0    # Simulated time stands still meanwhile, so no effort is late.

effort_controller:
  ros__parameters:
    joints: [cart_joint]
    interface_name: effort

controller:
  ros__parameters:
    use_sim_time: true
    joints: [cart_joint]
