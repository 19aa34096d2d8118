import { z } from "zod";

const corner = z.array(z.number()).length(2);
const count = z.number().int().min(0).max(1000);

const tracker = z.strictObject({
  rate: z.number().positive().max(100).default(10).describe("How often it reports everyone, Hz"),
  position_stddev: z.number().nonnegative().default(0.08).describe("Its noise on each axis of a position, m"),
  velocity_stddev: z.number().nonnegative().default(0.2).describe("Its noise on each axis of a velocity, m/s"),
  acceleration: z.number().nonnegative().default(0.5).describe("The bound that it states on acceleration, m/s²"),
  lifetime: z.number().positive().default(0.5).describe("The lifetime that it gives each track, s"),
  claims_exact: z
    .boolean()
    .default(false)
    .describe("Report people as plain moving cylinders, with no covariance, bound or lifetime"),
});

/** The `simulation.people` block. */
export const peopleSchema = z.strictObject({
  file: z.string().optional().describe("A CSV of t, person, x, y, in s and m. Each run starts at a random time in it"),
  walkers: count.default(0).describe("How many people at a time cross the area, on curves"),
  talkers: count.default(0).describe("How many pairs stand in the middle half of the area"),
  min: corner.default([-5, -5]).describe("The area's lowest corner, m"),
  max: corner.default([5, 5]).describe("The area's highest corner, m"),
  speed: z.number().positive().max(20).default(1.2).describe("The walkers' mean speed, m/s"),
  radius: z.number().positive().default(0.25).describe("Of each person, m"),
  tracker: tracker.prefault({}).describe("What tells the filter of them"),
});

export type PeopleSettings = z.output<typeof peopleSchema>;
