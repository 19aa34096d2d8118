# Eight drones on a circle, each bound for the opposite side. Each has its own estimator and filter, and knows of the
# others only from their beliefs, which come late and are sometimes lost.
# Copy this file, edit it, and run `npx bcbf simulate FILE`. docs/simulation.md explains each key.
/**:
  ros__parameters:
    model:
      type: drone # states x y z vx vy vz; inputs ax ay az
      radius: 0.15 # m
      input_min: -3.0 # m/s²
      input_max: 3.0
      delay: 0.04 # s from a command until the drone starts to tilt, as for a Crazyflie
      lag: 0.12 # s, time constant with which it then tilts
      process_noise: 0.0025 # the variance that each state gains in a second
      disturbance: # the filter's guess at any wind, which it estimates as it flies
        states: [vx, vy, vz]
        density: 0.0003
        initial_variance: 0.04
        gust: 1.0 # m/s², a sudden change to watch for
      initial_state: [0.0, 0.0, 1.5, 0.0, 0.0, 0.0] # the middle of the circle
      initial_variance: 0.0025

    sensors:
      position:
        measures: [x, "y", z] # ROS would read a bare y as true
        stddev: 0.08 # m
        rate: 10.0 # Hz

    safe_set:
      room:
        type: box
        min: [-4.5, -4.5, 0.0] # m
        max: [4.5, 4.5, 3.0]

    safety:
      delta: 0.001 # the accepted probability that a drone touches another or is outside the room, at any one time
      gain: 4.0 # 1/s, how fast the drone may close in on a wall
      braking_share: 0.6 # the share of the input limits that the filter plans to brake with
      rate: 50.0 # Hz

    simulation:
      runs: 50 # enough to see the drones arrive; the verdict says how many it takes to judge δ
      duration: 60.0 # s; a run ends sooner once all have arrived
      compare: [bcbf, none]
      swarm:
        count: 8
        circle: 2.5 # m, its radius
        task: swap # or chase
        link:
          rate: 20.0 # Hz
          delay: 0.05 # s
          loss: 0.1
