# A differential-drive robot that guards by its lidar, with the filter last on cmd_vel: where Nav2's collision monitor
# sits. It needs no map. Copy this file, and set the footprint, the limits and the topics to your robot's.
#
#   ros2 launch belief_cbf ground_robot_scan.launch.py params_file:=my_robot.yaml rviz:=true
#
# Every node reads this file, and `npx bcbf check` tests it.
/**:
  ros__parameters:
    # What the lidar sees is remembered in this frame, so it should be one that never jumps.
    frame: odom

    model:
      type: differential_drive # states x y theta; inputs v omega
      # m: x and y of each corner, from the middle of the axle, with x ahead. It must hold all of the robot and its load.
      # Nav2's own string works too: "[[0.21, 0.165], [-0.21, 0.165], ...]". Returns from inside it are ignored.
      footprint: [0.21, 0.165, -0.21, 0.165, -0.21, -0.165, 0.21, -0.165]
      radius: 0.0 # m of padding round the footprint. A round robot gives its radius here, and no footprint
      input_min: [-0.5, -1.5] # m/s and rad/s. No command beyond these is passed on
      input_max: [1.0, 1.5]
      # m/s² and rad/s² with which the base can always brake: fully loaded, on your smoothest floor. If in doubt, write less.
      input_rate: [1.5, 3.0]
      delay: 0.05 # s from a command until the wheels respond
      lag: 0.1 # s, time constant with which they then follow it
      # The variance that each state gains in a second. The margin from a point that is out of sight grows with it.
      process_noise: [0.0002, 0.0002, 0.0005]

    sensors:
      odometry:
        topic: odom
        type: Odometry
        measures: [x, "y", theta] # ROS would read a bare y as true
        stddev: [0.01, 0.01, 0.01] # m and rad, for messages whose covariance is zero
        rate: 10.0 # Hz, at the least. The robot stops after three periods without a message

    # To use the belief of robot_localization in place of `ekf`, launch with ekf:=false and set:
    # belief:
    #   type: Odometry
    #   topic: odometry/filtered

    # The robot moves only into space that these have seen free. Add a block for each further lidar, camera or ranger.
    perception:
      scan:
        type: LaserScan # or PointCloud2, or Range
        topic: scan
        stddev: 0.015 # m, of one range
        rate: 5.0 # Hz, at the least. The robot stops after three periods without a scan
        # mount: [0.1, 0.0, 0.0] # x, y and yaw on the body. Without it, tf says where the lidar is on base_link

    # What a lidar cannot see, such as stairs and glass, goes in a `safe_set`: see docs/surroundings.md.

    safety:
      delta: 0.001 # the accepted probability of touching anything, at any one time
      rate: 20.0 # Hz, of commands when no reference comes

    command:
      type: Twist # TwistStamped from Kilted on, and where Nav2 has enable_stamped_cmd_vel
      reference_topic: cmd_vel_smoothed
      safe_topic: cmd_vel
      idle_timeout: 2.0 # s of zeros once references have stopped. Then the topic is left to others

    estimator:
      rate: 50.0 # Hz

    # Only for `npm start -- --robot ground` and `npx bcbf simulate`. The filter is told none of it.
    simulation:
      duration: 25.0 # s
      runs: 20
      compare: [bcbf, nav2_approach, none]
      operator: { aim: vandal, period: 2.5 } # full stick, on another curve every 2.5 s
      initial_variance: 0.0001
      process_noise: 0.0 # the base goes where its wheels take it: it is the odometry that errs
      sensors:
        odometry: { stddev: 0.001, drift: { slip: 0.02, heading_rate: 0.005 } }
      perception:
        scan: { beams: 720, rate: 10.0, latency: 0.05 }
      world:
        walls: { type: box, min: [-2.5, -2.0], max: [3.5, 2.0] }
        pillar: { type: cylinder, center: [1.6, 0.2], radius: 0.3 }
        barrel: { type: cylinder, center: [-1.3, -0.8], radius: 0.25 }
        bin: { type: cylinder, center: [0.5, -1.2], radius: 0.15 }
        post: { type: cylinder, center: [-0.9, 1.0], radius: 0.08 }
        chair_leg: { type: cylinder, center: [0.6, 1.1], radius: 0.02 }
