# Parameters for the ros2_control plugin on a real robot. Copy this file, and fill in your robot's.
# docs/ros2-control.md lists them all.
/**/khjb_controller:
  ros__parameters:
    type: khjb_controllers/PolicyController
    policy_from_topic: false    # Otherwise anyone on the DDS domain can replace the policy.
    outside: deactivate         # Stop for good if the robot leaves the ranges that were learned.
    safe_effort: 0.0
    # effort_limit: 2.0         # N or N·m
    # rate_limit: 200.0         # of those, a second
    # max_wait: 0.002           # seconds; for a manager whose update_rate is the policy's own
    # calibration:
    #   shoulder: {offset: 3.14159, sign: -1}
