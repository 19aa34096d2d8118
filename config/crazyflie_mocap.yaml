# A Crazyflie under motion capture. Before flying a real one, go through docs/first-flight.md.
# Every node reads this file, and `npx bcbf check` tests it.
/**:
  ros__parameters:
    frame: world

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
      process_noise: [0.0025, 0.0025, 0.0006, 0.013, 0.013, 0.01] # the variance that each state gains in a second
      disturbance: # wind, and any error in drag or hover_thrust
        states: [vx, vy, vz]
        density: 0.06 # how fast it may change: enough to learn a sudden gust of 1 m/s² before it reaches the wall
        initial_variance: 0.25
        gust: 1.0 # m/s², a sudden change to watch for
      initial_variance: [1.0, 1.0, 1.0, 0.01, 0.01, 0.01] # it starts anywhere, but at rest

    sensors:
      mocap: # the bridge picks this drone out of /poses
        topic: measurements/mocap
        measures: [x, "y", z] # ROS would read a bare y as true
        stddev: 0.013 # m; mostly the timing of the frames, as 10 ms is 1 cm at 1 m/s
        rate: 100.0 # Hz

    safe_set:
      room: # takeoff and landing pass through its bottom
        type: box
        min: [-1.5, -1.5, 0.3]
        max: [1.5, 1.5, 1.8]

    safety:
      method: bcbf
      delta: 0.005 # the accepted probability of being outside the safe set at all
      delta_over: 420.0 # s, within this long: one battery
      gain: 4.0 # 1/s, how fast the drone may close in on a wall
      braking_share: 0.5 # of the input limits, planned for braking; a drone that is 25 % heavy still has that much

    command:
      hold_zero_axes: true # an acceleration of zero on an axis means "stay"; false lets the drone coast

    estimator:
      input_topic: cmd_applied # silent while the firmware flies, so the estimator knows that cmd_safe does not

    crazyflie:
      # name: cf231 # as in crazyflies.yaml; in a namespace, the default is that namespace
      sensing: mocap
      hover_thrust: 42000.0 # counts; a first guess, within 25 %: each takeoff learns the true one
      takeoff_height: 1.0 # m

    simulation: # only for `npx bcbf simulate`, which starts in the air
      initial_state: [0.0, 0.0, 1.0, 0.0, 0.0, 0.0]
      initial_variance: 0.0004
