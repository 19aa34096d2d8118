# The paper's simulation study: a unicycle steers for a goal behind a round obstacle. `npx bcbf compare unicycle` gives
# its Table I. Values marked "ours" are missing from the paper.
# Copy this file, edit it, and run `npx bcbf simulate FILE`. docs/simulation.md explains each key.
/**:
  ros__parameters:
    model:
      type: unicycle # states px py v phi; inputs a omega, without limits
      process_noise: [0.01, 0.01, 0.000025, 0.000025] # the variance that each state gains in a second
      initial_state: [0.0, 1.5, 0.0, 0.0] # each run draws its true start from this belief
      initial_variance: [0.09, 0.04, 0.01, 0.01]

    sensors:
      state:
        type: Float64MultiArray
        measures: [px, py, v, phi]
        stddev: [0.2, 0.2, 0.1, 0.1]
        rate: 10.0 # Hz

    safe_set:
      obstacle:
        type: cylinder
        center: [5.0, 0.0] # m
        radius: 1.0

    safety:
      delta: 0.01 # the accepted probability of being inside the obstacle, at any one time
      gain: 10.0 # 1/s; ours
      rate: 100.0 # Hz; ours

    simulation:
      duration: 15.0 # s; ours
      runs: 100
      compare: [stochastic_cbf, ccnmpc, published, bcbf, state_cbf, none]
      goal:
        position: [8.0, 0.0]
        radius: 0.5 # m; ours
      lqr: # on the feedback-linearised unicycle, which is our reading
        state_weights: [10.0, 5.0, 5.0, 5.0] # position, then velocity
        input_weights: [5.0, 10.0] # acceleration
