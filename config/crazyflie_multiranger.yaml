# A Crazyflie on its Flow deck, which keeps off walls by its Multi-ranger deck. No real deck has been tried: go through
# docs/first-flight.md and "Drones" in docs/surroundings.md before flying one.
# Four beams leave most directions unseen, so it is quick only along them, and can miss a thin pole between two.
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

    perception:
      multiranger: # in crazyflies.yaml, add `scan: {frequency: 10}` under firmware_logging's default_topics
        type: LaserScan # back, right, front and left, each a cone of 27°; inf beyond 3.49 m
        topic: /cf231/scan # under the drone's name in crazyswarm2
        stddev: 0.02 # m
        rate: 10.0 # Hz
        timeout: 0.4 # s of silence after which the drone brakes; it lands once crazyflie.timeout has passed too
        mount: [0.0, 0.0, 0.0] # heading and tilt come from tf, which crazyswarm2 sends with the `pose` log

    safe_set:
      heights: # the beams see neither floor nor ceiling. Takeoff and landing pass through its bottom
        type: box
        min: [-50.0, -50.0, 0.3]
        max: [50.0, 50.0, 1.8]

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

    simulated_crazyflie:
      multiranger: true # it sees simulation.world

    simulation: # `npx bcbf simulate` starts in the air
      initial_state: [0.0, 0.0, 1.0, 0.0, 0.0, 0.0]
      initial_variance: 0.0004
      land: true
      operator:
        aim: random
      perception:
        multiranger: { beams: 4, beam_width: 0.47, range_min: 0.01, range_max: 3.49 }
      world: # the filter is told none of this
        room: { type: box, min: [-2.5, -2.0, -1.0], max: [2.5, 2.0, 2.5] }
        pillar: { type: cylinder, center: [1.3, 0.7], radius: 0.25 }
        column: { type: cylinder, center: [-1.2, -0.8], radius: 0.2 }
