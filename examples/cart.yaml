/**:
  ros__parameters:
    model: # a cart on a rail, pushed by a force
      states: [x, v]
      inputs: [force]
      constants: { mass: 2.0, friction: 0.3 }
      dynamics:
        x: v
        v: (force - friction*v) / mass
      process_noise: [0.0001, 0.01]
      initial_variance: 0.01
      input_min: -5.0
      input_max: 5.0
    sensors:
      encoder: { measures: [x], stddev: 0.05, rate: 20.0, type: Float64MultiArray }
    safe_set:
      rail: { type: box, min: [-2.0], max: [2.0] }
      speed_limit: { type: formula, formula: 1.5^2 - v^2 }
    safety:
      delta: 0.01 # stay inside with 99 % probability
