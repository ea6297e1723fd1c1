# Parameters for nodes that control khjb's own simulator. docs/nodes.md lists them all.
/**:
  ros__parameters:
    use_sim_time: true
