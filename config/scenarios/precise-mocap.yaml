# A drone under precise motion capture. The published filter fails here because the sensor is so good: it spends the
# curvature of σ after each update as acceleration towards the wall.
# Copy this file, edit it, and run `npx bcbf simulate FILE`. docs/simulation.md explains each key.
/**:
  ros__parameters:
    model:
      type: drone # states x y z vx vy vz; inputs ax ay az
      input_min: -3.0 # m/s²
      input_max: 3.0
      process_noise: 0.0025 # the variance that each state gains in a second
      disturbance: # the filter's guess at any wind, which it estimates as it flies
        states: [vx, vy, vz]
        density: 0.0003
        initial_variance: 0.04
        gust: 1.0 # m/s², a sudden change to watch for
      initial_state: [0.0, 0.0, 1.0, 0.0, 0.0, 0.0] # each run draws its true start from this belief
      initial_variance: 0.0025

    sensors:
      position:
        measures: [x, "y", z] # ROS would read a bare y as true
        stddev: 0.002 # m
        rate: 100.0 # Hz

    safe_set:
      room:
        type: box
        min: [-1.0, -1.0, 0.0] # m
        max: [1.0, 1.0, 2.0]

    safety:
      delta: 0.05 # the accepted probability of being outside the safe set, at any one time
      gain: 4.0 # 1/s, how fast the drone may close in on a wall
      braking_share: 0.6 # the share of the input limits that the filter plans to brake with
      rate: 100.0 # Hz

    simulation:
      runs: 2000 # with fewer than 100/δ, the peak violation reads high
      duration: 30.0 # s
      operator: # pushes at full input, and tries to leave the room
        aim: x # or corners, or random
        period: 5.0 # s between turns
