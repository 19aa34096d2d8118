# An aeroplane inside a fence. It cannot stop, so the filter's plans end in a circle that fits.
/**:
  ros__parameters:
    model:
      states: [x, "y", heading, v]
      inputs: [a, turn] # m/s² and rad/s
      dynamics:
        x: v*cos(heading)
        "y": v*sin(heading)
        heading: turn
        v: a
      angles: [heading]
      process_noise: [0.1, 0.1, 0.0005, 0.05]
      initial_state: [0.0, 0.0, 0.0, 15.0] # it starts in flight
      initial_variance: [1.0, 1.0, 0.0025, 0.1]
      input_min: [-2.0, -0.5]
      input_max: [2.0, 0.5]
    sensors:
      gps: { measures: [x, "y"], stddev: 1.5, rate: 5.0 }
      air: { measures: [heading, v], stddev: [0.03, 0.3], rate: 20.0 }
    safe_set:
      fence: { type: box, min: [-150.0, -150.0], max: [150.0, 150.0] }
      stall: { type: formula, formula: v - 12 }
      overspeed: { type: formula, formula: 20 - v }
    safety:
      delta: 0.05
    simulation:
      duration: 20.0
      operator: { aim: corners, period: 20.0 }
