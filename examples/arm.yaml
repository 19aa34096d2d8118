# A level arm of two links, each 0.5 m and 1 kg, driven by torques. Its hand and its elbow keep off a wall.
/**:
  ros__parameters:
    model:
      states: [q1, q2, w1, w2] # the angles of shoulder and elbow, and their rates
      inputs: [t1, t2] # N·m
      constants: { link: 0.5, friction: 0.1 }
      definitions:
        m11: 0.75 + 0.5*cos(q2) # the matrix of inertia
        m12: 0.25 + 0.25*cos(q2)
        m22: "0.25"
        det: m11*m22 - m12^2
        net1: t1 - friction*w1 + 0.25*sin(q2)*(2*w1*w2 + w2^2) # the torques that are left to accelerate it
        net2: t2 - friction*w2 - 0.25*sin(q2)*w1^2
      dynamics:
        q1: w1
        q2: w2
        w1: (m22*net1 - m12*net2) / det
        w2: (m11*net2 - m12*net1) / det
      position: [link*cos(q1) + link*cos(q1 + q2), link*sin(q1) + link*sin(q1 + q2)] # the hand
      points:
        elbow: [link*cos(q1), link*sin(q1)]
      process_noise: [0.000001, 0.000001, 0.01, 0.01]
      initial_state: [0.8, 1.2, 0.0, 0.0]
      initial_variance: 0.0004
      input_min: [-6.0, -3.0]
      input_max: [6.0, 3.0]
    sensors:
      encoders: { measures: [q1, q2], stddev: 0.005, rate: 100.0 }
    safe_set:
      wall: { type: half_space, normal: [1.0, 0.0], offset: 0.7 }
      joints: { type: formula, formula: "2.5 - max(abs(q1), abs(q2))" }
    safety:
      delta: 0.05
    simulation:
      duration: 15.0
      operator: { aim: corners, period: 3.0 }
