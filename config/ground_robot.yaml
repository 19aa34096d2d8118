# A differential-drive robot, with the filter last on cmd_vel: where Nav2's collision monitor sits.
#
#   ros2 launch belief_cbf ground_robot.launch.py rviz:=true
#
# Every node reads this file, and `npx bcbf check` tests it.
/**:
  ros__parameters:
    # The frame of the safe set. Under AMCL or slam_toolbox, write `map`: odometry is then read through their transform,
    # and the risk counts their error, from the covariance on amcl_pose or pose.
    frame: odom

    model:
      type: differential_drive # states x y theta; inputs v omega
      radius: 0.2 # m, of a circle about the middle of the axle that holds the whole robot
      input_min: [-0.5, -2.0] # m/s and rad/s. No command beyond these is passed on
      input_max: [0.5, 2.0]
      delay: 0.05 # s from a command until the wheels respond
      lag: 0.1 # s, time constant with which they then follow it
      process_noise: [0.001, 0.001, 0.002] # the variance that each state gains in a second

    sensors:
      odometry:
        topic: odom
        type: Odometry
        measures: [x, "y", theta] # ROS would read a bare y as true
        stddev: [0.03, 0.03, 0.1] # m and rad, for messages whose covariance is zero
        rate: 5.0 # Hz, at the least. The robot stops after three periods without a message

    # To use the belief of robot_localization in place of `ekf`, launch with ekf:=false and set:
    # belief:
    #   type: Odometry
    #   topic: odometry/filtered

    safe_set: # more obstacles can be sent on the topic `obstacles`
      room:
        type: box
        min: [-3.0, -3.0]
        max: [5.0, 3.0]
      pillar:
        type: cylinder
        center: [2.0, 0.0]
        radius: 0.3

    safety:
      delta: 0.01 # the accepted probability of being outside the safe set at all
      delta_over: 60.0 # s, within this long
      gain: 2.0 # 1/s, how fast the robot may close in on an obstacle

    command:
      type: Twist # TwistStamped from Kilted on, and where Nav2 has enable_stamped_cmd_vel
      reference_topic: cmd_vel_smoothed
      safe_topic: cmd_vel
      idle_timeout: 2.0 # s of zeros once references have stopped. Then the topic is left to others

    estimator:
      rate: 50.0 # Hz

    simulation: # for `npx bcbf simulate` alone
      initial_variance: 0.01 # the robot starts within about 10 cm of the origin
