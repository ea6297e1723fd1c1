# Parameters for a controller on a real robot. Copy this file, and fill in your robot's.
# docs/nodes.md lists them all.
/**/controller:
  ros__parameters:
    policy_from_topic: false    # Otherwise anyone on the DDS domain can replace the policy.
    outside: deactivate         # Stop for good if the robot leaves the ranges that were learned.
    safe_effort: 0.0
    # effort_limit: 2.0         # N or N·m
    # rate_limit: 200.0         # of those, a second
    # joints: [shoulder, elbow] # as the ros2_control controller lists them
    # calibration:
    #   shoulder: {offset: 3.14159, sign: -1}
