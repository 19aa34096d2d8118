# A base crosses a hall in which people walk about and stand talking. It knows them only by a noisy tracker, and they
# take no notice of it. A run counts as a collision if the robot moves towards someone as they touch.
# Copy this file, edit it, and run `npx bcbf simulate FILE`. docs/simulation.md explains each key.
/**:
  ros__parameters:
    model:
      type: differential_drive # states x y theta; inputs v omega
      radius: 0.3 # m
      input_min: [-1.0, -1.57] # m/s and rad/s
      input_max: [1.0, 1.57]
      input_rate: [2.0, 4.0] # m/s² and rad/s²
      delay: 0.05 # s
      lag: 0.1 # s
      process_noise: [0.0002, 0.0002, 0.0005] # the variance that each state gains in a second
      initial_variance: 0.0001

    sensors:
      pose:
        type: Odometry
        measures: [x, "y", theta]
        stddev: [0.02, 0.02, 0.02] # m and rad
        rate: 20.0 # Hz

    safe_set:
      hall: { type: box, min: [-1.5, -4.5], max: [10.5, 4.5] }

    safety:
      delta: 0.01 # the accepted probability of driving into someone, at any one time
      rate: 20.0 # Hz

    simulation:
      duration: 30.0 # s
      runs: 300
      compare: [bcbf, none]
      process_noise: 0.0 # the base goes where its wheels take it
      goal:
        position: [9.0, 0.0]
        follow: { look_ahead: 9.0 } # m: it heads for the goal, and keeps to no path
      people:
        min: [0.0, -4.0] # m
        max: [9.0, 4.0]
        walkers: 4
        talkers: 1 # pairs
        radius: 0.25 # m
        tracker:
          rate: 10.0 # Hz
          position_stddev: 0.08 # m
          velocity_stddev: 0.2 # m/s
          acceleration: 0.5 # m/s²
          lifetime: 0.5 # s
