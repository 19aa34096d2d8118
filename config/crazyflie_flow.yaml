# A Crazyflie on its Flow deck alone. Before flying a real one, go through docs/first-flight.md.
# Nothing measures x and y, so they grow uncertain, the walls close in, and in the end the bridge lands.
# Every node reads this file, and `npx bcbf check` tests it.
/**:
  ros__parameters:
    frame: world # the origin is where the drone stands when the nodes start; x is where it faced at power-on

    model:
      type: drone # states x y z vx vy vz; inputs ax ay az, in the world frame and without gravity
      constants:
        drag: 0.4 # 1/s; real flights show 0.37 to 0.48, and the noise below has room for it being wrong by half
      dynamics:
        vx: ax - drag*vx
        vy: ay - drag*vy
      radius: 0.07 # m, from the centre to the tip of a propeller
      input_min: [-3.0, -3.0, -2.0] # m/s²; 3 is a tilt of 17°
      input_max: [3.0, 3.0, 2.0]
      delay: 0.04 # s from a command until the drone starts to tilt
      lag: 0.12 # s, time constant with which it then tilts
      process_noise: [0.000001, 0.000001, 0.0025, 0.02, 0.02, 0.005] # the variance that each state gains in a second
      disturbance: # wind, and any error in drag or hover_thrust
        states: [vx, vy, vz]
        density: [0.02, 0.02, 0.001]
        initial_variance: 0.25
        gust: 1.0 # m/s², a sudden change to watch for
      initial_variance: [0.0004, 0.0004, 1.0, 0.01, 0.01, 0.01] # it stands within about 2 cm of the origin

    sensors: # the bridge fills all three from the drone's `flow` log
      flow: # the onboard velocity, from 0.1 m above the floor
        topic: measurements/flow
        measures: [vx, vy]
        stddev: 0.05 # m/s
        rate: 50.0 # Hz
        bias: # the part of its error that does not average out
          stddev: 0.04 # m/s
          time_constant: 1.0 # s
        scale: # the part that grows with the speed: a wrong scale, and a lag in manoeuvres
          stddev: 0.15 # of the speed
          time_constant: 2.0 # s
      height:
        topic: measurements/height
        measures: [z]
        stddev: 0.02 # m
        rate: 50.0
      rest: # zero velocity while the drone stands on the floor, so that waiting costs little certainty
        topic: measurements/rest
        measures: [vx, vy]
        stddev: 0.005
        rate: 0.001 # as good as never: in flight, nothing may count on it

    safe_set:
      room: # takeoff and landing pass through its bottom
        type: box
        min: [-2.0, -2.0, 0.3]
        max: [2.0, 2.0, 1.8]

    safety:
      method: bcbf
      delta: 0.02 # the accepted probability of being outside the safe set at all
      delta_over: 60.0 # s, within this long: about one flight
      gain: 4.0 # 1/s, how fast the drone may close in on a wall
      braking_share: 0.5 # of the input limits, planned for braking; a drone that is 25 % heavy still has that much

    command:
      hold_zero_axes: true # an acceleration of zero on an axis means "stay"; false lets the drone coast

    estimator:
      input_topic: cmd_applied # silent while the firmware flies, so the estimator knows that cmd_safe does not

    crazyflie:
      # name: cf231 # as in crazyflies.yaml; in a namespace, the default is that namespace
      sensing: flow
      hover_thrust: 42000.0 # counts; a first guess, within 25 %: each takeoff learns the true one
      takeoff_height: 1.0 # m
      land_before_empty: 8.0 # s before uncertainty leaves no safe place

    simulation: # only for `npx bcbf simulate`, which starts in the air
      initial_state: [0.0, 0.0, 1.0, 0.0, 0.0, 0.0]
      initial_variance: 0.0004
      land: true
