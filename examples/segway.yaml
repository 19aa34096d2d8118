# A pole on a cart, which falls if left alone. To stop before the end of its rail it must first lean back,
# and to lean back it must first speed up. The filter finds that from the formulas.
/**:
  ros__parameters:
    model:
      states: [x, v, lean, spin] # m, m/s, rad from upright, rad/s
      inputs: [force] # N on the cart
      constants: { cart: 1.0, pole: 0.2, length: 0.5, g: 9.81 } # kg, kg, m, m/s²
      definitions:
        push: force + pole*length*spin^2*sin(lean)
        inertia: cart + pole*sin(lean)^2
      dynamics:
        x: v
        v: (push - pole*g*sin(lean)*cos(lean)) / inertia
        lean: spin
        spin: ((cart + pole)*g*sin(lean) - push*cos(lean)) / (length*inertia)
      process_noise: [0.0001, 0.005, 0.00001, 0.01]
      initial_variance: 0.0009
      input_min: -15.0
      input_max: 15.0
    sensors:
      imu: { measures: [lean, spin], stddev: [0.01, 0.02], rate: 100.0 }
      wheels: { measures: [x], stddev: 0.01, rate: 50.0 }
    safe_set:
      rail: { type: box, min: [-2.0], max: [2.0] }
      upright: { type: formula, formula: 0.3 - abs(lean) }
    safety:
      delta: 0.05
    simulation:
      duration: 15.0
      operator: { aim: x, period: 3.0 }
