# A base crosses a cluttered room of which it has no map. It knows the clutter only by its lidar, and the follower that
# steers it is 15 cm wrong about where it is. The robot is that of the BARN Challenge; the room is ours.
# Copy this file, edit it, and run `npx bcbf simulate FILE`. docs/simulation.md explains each key.
/**:
  ros__parameters:
    frame: odom

    model:
      type: differential_drive # states x y theta; inputs v omega
      footprint: [0.21, 0.165, -0.21, 0.165, -0.21, -0.165, 0.21, -0.165] # m
      radius: 0.0
      input_min: [-1.0, -1.57] # m/s and rad/s
      input_max: [1.0, 1.57]
      input_rate: [2.0, 4.0] # m/s² and rad/s²
      delay: 0.05 # s
      lag: 0.1 # s
      process_noise: [0.0002, 0.0002, 0.0005] # the variance that each state gains in a second
      initial_variance: 0.0001

    sensors:
      odometry:
        type: Odometry
        measures: [x, "y", theta]
        stddev: [0.005, 0.005, 0.005] # m and rad
        rate: 50.0 # Hz

    perception:
      scan:
        type: LaserScan
        stddev: 0.01 # m
        rate: 10.0 # Hz
        mount: [0.0, 0.0, 0.0] # x, y and yaw on the body

    safety:
      delta: 0.001 # the accepted probability of touching anything, at any one time
      rate: 20.0 # Hz

    simulation:
      duration: 60.0 # s
      runs: 50
      compare: [bcbf, nav2_approach, none]
      process_noise: 0.0 # the base goes where its wheels take it: it is the odometry that errs
      sensors:
        odometry:
          stddev: 0.001
          drift: { slip: 0.02, heading_rate: 0.005 }
      perception:
        scan: { field_of_view: 4.712, beams: 720, range_max: 10.0, latency: 0.05 } # 270°
      goal:
        position: [8.0, 0.0]
        waypoints: { a: [1.6, 0.3], b: [3.0, 0.65], c: [3.7, 0.35], d: [4.6, -0.2], e: [5.9, -0.55] }
        follow:
          look_ahead: 0.9 # m
          localiser: { stddev: 0.15, time_constant: 5.0 } # m and s
      world: # the filter is told none of this
        room: { type: box, min: [-1.5, -2.0], max: [9.5, 2.0] }
        barrel_1: { type: cylinder, center: [1.6, 0.9], radius: 0.15 }
        barrel_2: { type: cylinder, center: [1.9, -0.35], radius: 0.2 }
        post_3: { type: cylinder, center: [2.6, 1.5], radius: 0.075 }
        post_4: { type: cylinder, center: [3.0, 0.05], radius: 0.075 }
        barrel_5: { type: cylinder, center: [3.3, 1.35], radius: 0.2 }
        barrel_6: { type: cylinder, center: [3.2, -1.1], radius: 0.25 }
        post_7: { type: cylinder, center: [4.2, 0.95], radius: 0.075 }
        leg_8: { type: cylinder, center: [4.3, -0.75], radius: 0.02 }
        barrel_9: { type: cylinder, center: [4.9, 0.45], radius: 0.2 }
        barrel_10: { type: cylinder, center: [5.3, -1.35], radius: 0.15 }
        post_11: { type: cylinder, center: [5.9, 0.1], radius: 0.075 }
        barrel_12: { type: cylinder, center: [6.1, 1.2], radius: 0.25 }
        post_13: { type: cylinder, center: [6.6, -1.2], radius: 0.075 }
