# khjb's controller, on the topics of bridge.yaml.
/**/controller:
  ros__parameters:
    use_sim_time: true
    joints: [cart_joint]
    command_topics: [/model/cartpole/joint/cart_joint/cmd_force]
