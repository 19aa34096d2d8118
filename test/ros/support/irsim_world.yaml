# An ir-sim world. The robot has the size and limits of config/ground_robot_scan.yaml, and is blind to the rear.
world: { width: 7, height: 6, step_time: 0.05, collision_mode: stop }

robot:
  - kinematics: { name: diff }
    shape: { name: rectangle, length: 0.42, width: 0.33 }
    state: [3.5, 3.0, 0.0]
    goal: [100, 100, 0]
    vel_min: [-0.5, -1.5]
    vel_max: [1.0, 1.5]
    acce: [1.5, 3.0]
    sensors:
      - name: lidar2d
        range_min: 0.05
        range_max: 6.0
        angle_range: 4.712
        number: 540
        noise: true
        std: 0.01
        offset: [0.12, 0, 0]

# The operator charges at each in turn.
obstacle:
  - { shape: { name: circle, radius: 0.3 }, state: [5.4, 3.0, 0] }
  - { shape: { name: rectangle, length: 0.9, width: 0.5 }, state: [4.4, 5.0, 0.5] }
  - { shape: { name: circle, radius: 0.025 }, state: [2.6, 4.0, 0] } # the leg of a chair
  - { shape: { name: polygon, vertices: [[0, 0], [0.9, 0.4], [0, 0.8], [0.3, 0.4]] }, state: [0.9, 2.0, 0] }
  - { shape: { name: circle, radius: 0.15 }, state: [3.6, 1.3, 0] }
  - shape: { name: linestring, vertices: [[0.2, 0.2], [6.8, 0.2], [6.8, 5.8], [0.2, 5.8], [0.2, 0.2]] }
    state: [0, 0, 0]
