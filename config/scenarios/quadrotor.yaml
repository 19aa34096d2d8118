# A quadrotor with all 12 states, whose belief has 90 dimensions before wind is added. The operator tilts it and works
# the throttle to push it into the corners of a room.
# Copy this file, edit it, and run `npx bcbf simulate FILE`. docs/simulation.md explains each key.
/**:
  ros__parameters:
    model:
      type: quadrotor # position, velocity, attitude and body rates; inputs thrust roll_ref pitch_ref yaw_rate_ref
      initial_state: [0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0] # each run draws its start from this belief
      initial_variance: 0.0025

    sensors:
      position:
        measures: [x, "y", z] # ROS would read a bare y as true
        stddev: 0.08 # m
        rate: 10.0 # Hz
      attitude:
        measures: [roll, pitch, yaw]
        stddev: 0.02 # rad
        rate: 50.0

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
        aim: corners # or x, or random
        period: 5.0 # s between turns
