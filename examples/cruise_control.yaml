# A car that follows another. Whatever the driver asks for, it keeps a gap of 1.8 s, even if the other brakes.
# Its brakes are weak beside its speed, so the filter looks ahead and starts to brake early.
/**:
  ros__parameters:
    model:
      states: [gap, v, lead] # m to the car in front, our speed, and its speed
      inputs: [force] # N at the wheels
      constants: { mass: 1650.0, headway: 1.8 }
      definitions:
        resistance: 0.1 + 5*v + 0.25*v^2
      dynamics:
        gap: lead - v
        v: (force - resistance) / mass
        lead: "0" # we do not know what its driver will do
      unknown_rates:
        lead: { min: -2.0, max: 2.0, lowest: 0.0 } # but it is within these m/s², and it does not reverse
      process_noise: [0.001, 0.01, 0.1]
      initial_state: [100.0, 20.0, 14.0]
      initial_variance: [1.0, 0.1, 0.25]
      input_min: -4856.0 # 0.3 g
      input_max: 4856.0
    sensors:
      radar: { measures: [gap, lead - v], stddev: [0.5, 0.2], rate: 20.0 }
      wheel: { measures: [v], stddev: 0.1, rate: 50.0 }
    safe_set:
      headway: { type: formula, formula: gap - headway*v }
    safety:
      delta: 0.05
    simulation:
      duration: 20.0
      operator: { aim: x, period: 20.0 }
      wind: { states: [lead], gust: [-2.0], gust_start: 8.0 } # it brakes to a stop
