# A PX4 or ArduPilot drone behind MAVROS. No autopilot has been tried: go through docs/mavros.md before flying one.
#
#   ros2 launch belief_cbf mavros_drone.launch.py
#
# Every node reads this file, and `npx bcbf check` tests it.
/**:
  ros__parameters:
    frame: map # MAVROS's local frame: east, north and up from the origin of the autopilot's estimator

    model:
      type: velocity_drone # states x y z vx vy vz yaw; inputs ux uy uz along the frame's axes, and yaw_rate
      radius: 0.3 # m, from the centre to the tip of a propeller
      input_min: [-1.0, -1.0, -0.5, -1.0] # m/s and rad/s. No command beyond these is passed on
      input_max: [1.0, 1.0, 0.5, 1.0]
      constants:
        response: 0.5 # s, time constant with which the autopilot follows a small step in velocity
        acceleration: 2.5 # m/s², the most that it then uses on a large one
        top_speed: 1.5 # m/s, of the three limits above together
      delay: 0.1 # s from a command until the drone starts to respond
      process_noise: [0.0001, 0.0001, 0.0001, 0.04, 0.04, 0.04, 0.05] # the variance that each state gains in a second

    sensors:
      autopilot:
        topic: mavros/local_position/odom
        type: Odometry # its twist is in the body's frame, and is turned into ours
        measures: [x, "y", z, vx, vy, vz, yaw] # ROS would read a bare y as true
        stddev: [0.02, 0.02, 0.02, 0.05, 0.05, 0.05, 0.05] # m, m/s and rad
        use_covariance: false # MAVROS mostly sends zeros; otherwise it is the slow error below, and not white noise
        rate: 20.0 # Hz, at the least
        bias: # how wrong the autopilot's estimate may be, which no averaging removes. Plain GPS is wrong by metres
          stddev: [0.05, 0.05, 0.05, 0.0, 0.0, 0.0, 0.0]
          time_constant: 10.0 # s

    safe_set:
      room: # its bottom is far underground: a floor would keep the drone from landing
        type: box
        min: [-4.0, -4.0, -100.0]
        max: [4.0, 4.0, 3.5]

    safety:
      delta: 0.001 # the accepted probability of being outside the safe set, at any one time
      gain: 1.0 # 1/s. A command stays safe for 1/gain seconds, so the autopilot must drop a stale one by then
      rate: 30.0 # Hz; with no reference too, as PX4 wants a stream before it enters OFFBOARD

    command:
      type: TwistStamped
      reference_topic: cmd_ref
      safe_topic: mavros/setpoint_velocity/cmd_vel # MAVROS's mav_frame must stay LOCAL_NED

    estimator:
      rate: 50.0 # Hz

    simulation: # only for `npx bcbf simulate`, which starts in the air
      initial_state: [0.0, 0.0, 1.5, 0.0, 0.0, 0.0, 0.0]
      initial_variance: 0.0025
      operator:
        aim: corners
        period: 12.0 # s, long enough to cross the room
