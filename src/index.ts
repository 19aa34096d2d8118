export { BeliefFilter } from "./BeliefFilter.ts";
export type { MeasurementOutcome } from "./estimation/specs.ts";
export { InputError } from "./input/InputError.ts";
export type {
  BeliefFilterOptions,
  FilterStatus,
  GaussianBelief,
  MeasurementOptions,
  MovingObstacle,
  ObservationOptions,
  ObservationOutcome,
  PeerOptions,
  RobotParameters,
} from "./library/types.ts";
export type { OccupancyGrid } from "./messages/MapFeed.ts";
export type { PerceptionMessage } from "./messages/perception/types.ts";
