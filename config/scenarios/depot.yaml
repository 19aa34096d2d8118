# An oblong base in a small depot, with a map of its walls and a keep-out mask. Its localiser is off by 10 cm, and its
# operator drives at full speed on any curve. docs/surroundings.md explains maps. In a copy, correct the two paths.
/**:
  ros__parameters:
    frame: map

    model:
      type: differential_drive # states x y theta; inputs v omega
      footprint: [0.3, 0.2, -0.3, 0.2, -0.3, -0.2, 0.3, -0.2] # m, x and y of each corner
      input_min: [-0.5, -1.5] # m/s and rad/s
      input_max: [1.0, 1.5]
      delay: 0.05 # s
      lag: 0.1 # s
      process_noise: [0.0001, 0.0001, 0.0002] # the variance that each state gains in a second
      initial_variance: [0.01, 0.01, 0.001]

    sensors:
      localiser:
        type: PoseStamped
        measures: [x, "y", theta]
        stddev: [0.02, 0.02, 0.01] # m and rad
        rate: 10.0 # Hz
        bias: # the error that lasts, so that averaging does not remove it
          stddev: [0.1, 0.1, 0.03]
          time_constant: 10.0 # s

    safe_set:
      walls:
        type: map
        file: ../maps/depot.yaml
      keep_out:
        type: map
        file: ../maps/depot_keepout.yaml
        unknown: free # a mask forbids only what is drawn on it

    safety:
      delta: 0.01 # the accepted probability that any part of the robot is in a wall or a zone, at any one time
      gain: 2.0 # 1/s
      rate: 20.0 # Hz

    simulation:
      duration: 60.0 # s
      runs: 100
      compare: [bcbf, state_cbf, none]
      operator:
        aim: vandal
        period: 3.0 # s
