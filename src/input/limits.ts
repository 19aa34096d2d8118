/** Sizes past which input is refused at once. Each is far above real use. */
export const LIMITS = {
  states: 32,
  inputs: 12,
  sensors: 16,
  /** Half-spaces, spheres, cylinders and formulas together; a box counts one for each face. */
  constraints: 10_000,
  /** Of all unions together. The start-up check compares every pair. */
  unionMembers: 200,
  formulaLength: 2_000,
  /** Of brackets. */
  formulaDepth: 64,
  /** Of one formula, with its definitions written out. */
  formulaOperations: 10_000,
  /** The constraints that `min`, `max` and `abs` make of one formula. */
  formulaPieces: 64,
  definitions: 256,
  /** Of the body, besides its position. */
  points: 16,
  footprintCorners: 32,
  /** Of a `polygon` in the safe set. */
  polygonCorners: 1_000,
  /** Operations in a robot's compiled formulas, derivatives included. */
  operations: 500_000,
  scanBeams: 2 ** 15,
  cloudPoints: 2 ** 22,
  /** m. What a scan or cloud shows beyond this is left out. */
  sensorRange: 1_000,
  parameterFileBytes: 2 ** 21,
  yamlAliases: 100,
  /** Keys and values together. */
  yamlScalars: 150_000,
  yamlDepth: 32,
  /** Namespaces with sections of their own in one parameter file. */
  robots: 500,
  /** Other robots that one filter keeps clear of. */
  peers: 2_000,
  /** One message or MCAP chunk of a bag, decompressed; also the messages held back to put a bag in time order. */
  bagRecordBytes: 2 ** 28,
  /** How many times its own size a compressed bag file may grow, once it is past `bagRecordBytes`. */
  bagCompressionRatio: 1_000,
  /** A larger metadata.yaml is left unread, which a bag can do without. */
  bagMetadataBytes: 2 ** 21,
  /** 1/s. The largest eigenvalue of a model's dynamics. */
  fastestMode: 1000,
  fastestPlannedMode: 200,
  csvRowBytes: 2 ** 20,
  peopleFileBytes: 2 ** 26,
  /** Of one map: its cells, its image as a file and unpacked, and the straight walls that are traced in it. */
  mapCells: 64_000_000,
  mapImageBytes: 2 ** 28,
  mapWalls: 500_000,
  /** Of a simulation: its runs, the steps of integration in each, and its threads. */
  runs: 10_000_000,
  stepsPerRun: 10_000_000,
  threads: 256,
} as const;
