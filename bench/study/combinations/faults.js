const DRAWN_FAULTS = ["none", "stale_belief", "clock_back", "clock_forward", "clock_back_in_outage", "late_obstacle"];
/** `slow_commands` belongs to a setup, because `safety.rate` states it. */
export const FAULTS = [...DRAWN_FAULTS, "slow_commands"];
export const LATE_OBSTACLE_NAME = "late_obstacle";

/** All times are true times, in s from the start of the run. */
export function generateFault({ hasSlowCommands }, random) {
  const name = hasSlowCommands ? "slow_commands" : random.drawItem(DRAWN_FAULTS);
  const startTime = random.drawUniform(0.5, 2);
  const hasOutage = name === "stale_belief" || name === "clock_back_in_outage";
  const outageEndTime = startTime + (hasOutage ? random.drawUniform(0.7, 1.5) : 0);
  const jumpTime = random.drawUniform(startTime, outageEndTime);
  const jumpSign = { clock_back: -1, clock_back_in_outage: -1, clock_forward: 1 }[name] ?? 0;
  const jump = jumpSign * random.drawItem([0.2, 2, 100]);
  return {
    name,
    description: `${name}, start ${startTime.toFixed(2)} s, outage end ${outageEndTime.toFixed(2)} s, jump ${jump} s`,
    obstacleTime: name === "late_obstacle" ? random.drawUniform(0.2, 0.8) : Infinity,
    isSensorSilent: (time) => time >= startTime && time < outageEndTime,
    getClockOffset: (time) => (time >= jumpTime ? jump : 0),
  };
}

/** A post in the direction of travel, 0.3 m beyond the distance in which the robot can stop. */
export function createLateObstacle({ robot, parameters, boundingRadius }, { pose, velocity }) {
  const { delay = 0, lag = 0 } = parameters.model;
  const speed = Math.hypot(...velocity);
  // The last term bounds the time that a rate limit takes to reverse an acceleration.
  const reactionTime =
    delay + lag + 1 / parameters.safety.rate + (parameters.model.input_rate && !robot.isBase ? 0.25 : 0);
  const radius = 0.15;
  const distance = boundingRadius + radius + 0.3 + speed * reactionTime + speed ** 2 / (2 * robot.deceleration);
  const direction = speed > 0.05 ? Math.atan2(velocity[1], velocity[0]) : pose.heading;
  const center = [pose.x + distance * Math.cos(direction), pose.y + distance * Math.sin(direction)];
  return { name: LATE_OBSTACLE_NAME, center, radius };
}
