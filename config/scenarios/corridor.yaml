# The paper's Experiment I: a U-shaped corridor in whose three legs the position sensor differs, with a pillar in the last.
# The paper gives the noise of each leg and δ. The sizes, the sensor's rates and the route are our choice.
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
        density: 0.001
        initial_variance: 0.04
        gust: 1.0 # m/s², a sudden change to watch for
      initial_state: [0.0, 0.0, 1.0, 0.0, 0.0, 0.0] # each run draws its true start from this belief
      initial_variance: 0.0025

    sensors:
      position: # as in the first leg; simulation.zones changes it in the others
        measures: [x, "y", z] # ROS would read a bare y as true
        stddev: 0.08 # m
        rate: 30.0 # Hz

    safe_set:
      corridor: # stay in at least one leg; neighbours overlap in the bends
        type: union
        members:
          out: { type: box, min: [-1.0, -1.0, 0.0], max: [5.0, 1.0, 2.0] } # m
          across: { type: box, min: [3.0, -1.0, 0.0], max: [5.0, 4.0, 2.0] }
          back: { type: box, min: [-1.0, 2.0, 0.0], max: [5.0, 4.0, 2.0] }
      pillar: # leaves a narrow 0.4 m on the right, and 1.1 m on the left
        type: cylinder
        center: [1.5, 3.35]
        radius: 0.25

    safety:
      delta: 0.05 # the accepted probability of being outside the safe set, at any one time
      gain: 4.0 # 1/s, how fast the drone may close in on a wall
      braking_share: 0.6 # the share of the input limits that the filter plans to brake with
      rate: 100.0 # Hz

    simulation:
      duration: 40.0 # s
      goal:
        waypoints: # the straight way to the first runs through the inner wall, and to the goal through the pillar
          across: [3.8, 2.0, 1.0]
          back: [2.6, 3.3, 1.0]
        position: [-0.3, 3.2, 1.0]
        radius: 0.5 # m
      lqr:
        state_weights: [10.0, 10.0, 10.0, 5.0, 5.0, 5.0] # position, then velocity
        input_weights: [5.0, 5.0, 5.0] # acceleration
      zones: # each measurement reports the noise of its zone, as a real sensor's covariance would
        back: { sensor: position, min: [-2.0, 2.0, -1.0], max: [3.0, 5.0, 3.0], stddev: 0.15, rate: 20.0 }
        across: { sensor: position, min: [3.0, -2.0, -1.0], max: [6.0, 5.0, 3.0], stddev: 0.2, rate: 10.0 }
