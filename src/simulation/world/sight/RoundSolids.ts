import type { Rays } from "./Rays.ts";

export interface RoundSolid {
  /** With two coordinates, an endless upright cylinder. With three, a sphere. */
  center: readonly number[];
  radius: number;
}

/** So many that each holds only a few solids, even among hundreds. */
const SECTORS = 512;
const NONE = -1;

/** Casts rays at many cylinders and spheres. Seen from above, each ray meets only those in its own sector. */
export class RoundSolids {
  /** x, y, z and radius of each. */
  readonly #solids: Float64Array;
  /** 1 for a sphere, and 0 for a cylinder, to which height is nothing. */
  readonly #isSphere: Float64Array;
  /** For the present origin: the way to each centre, and the squared length of a tangent. */
  readonly #offsets: Float64Array;
  /** Seen from above: the first sector that each is in, and how many more; and at most the m to its near side. */
  readonly #spans: Int32Array;
  readonly #distances: Float64Array;
  /** For each sector: m beyond which a cylinder that fills it hides everything. */
  readonly #horizons = new Float64Array(SECTORS);
  /** Each sector's solids, as linked lists of pairs: a solid, and where the next pair is. */
  readonly #first = new Int32Array(SECTORS);
  readonly #links: Int32Array;

  constructor(solids: readonly RoundSolid[]) {
    this.#solids = Float64Array.from(
      solids.flatMap(({ center, radius }) => [center[0], center.at(1) ?? 0, center.at(2) ?? 0, radius]),
    );
    this.#isSphere = Float64Array.from(solids, ({ center }) => (center.length > 2 ? 1 : 0));
    this.#offsets = new Float64Array(this.#solids.length);
    this.#spans = new Int32Array(2 * solids.length);
    this.#distances = new Float64Array(solids.length);
    this.#links = new Int32Array(2 * SECTORS * solids.length);
  }

  /** Shortens each ray that meets one. */
  stop({ origin, directions, lengths }: Rays, reach: number): void {
    if (this.#isSphere.length === 0) return;
    if (!this.#survey(origin, reach)) {
      lengths.fill(0);
      return;
    }
    this.#fillSectors();
    const [offsets, isSphere, first, links] = [this.#offsets, this.#isSphere, this.#first, this.#links];
    for (let ray = 0; ray < lengths.length; ray++) {
      const x = directions[3 * ray];
      const y = directions[3 * ray + 1];
      const z = directions[3 * ray + 2];
      const level = x * x + y * y;
      let length = lengths[ray];
      for (let link = first[sectorOf(x, y)]; link !== NONE; link = links[link + 1]) {
        const solid = links[link];
        const along = x * offsets[4 * solid] + y * offsets[4 * solid + 1] + z * offsets[4 * solid + 2];
        const tangent = offsets[4 * solid + 3];
        const discriminant = along * along - (level + isSphere[solid] * z * z) * tangent;
        if (discriminant < 0 || along <= 0) continue;
        const entry = tangent / (along + Math.sqrt(discriminant));
        if (entry < length) length = entry;
      }
      lengths[ray] = length;
    }
  }

  /** Returns false if the origin is inside one. */
  #survey(origin: Float64Array, reach: number): boolean {
    const [solids, offsets, isSphere, horizons] = [this.#solids, this.#offsets, this.#isSphere, this.#horizons];
    horizons.fill(reach);
    for (let solid = 0; solid < isSphere.length; solid++) {
      const x = (offsets[4 * solid] = solids[4 * solid] - origin[0]);
      const y = (offsets[4 * solid + 1] = solids[4 * solid + 1] - origin[1]);
      const z = (offsets[4 * solid + 2] = isSphere[solid] * (solids[4 * solid + 2] - origin[2]));
      const radius = solids[4 * solid + 3];
      const levelTangent = x * x + y * y - radius * radius;
      offsets[4 * solid + 3] = levelTangent + z * z;
      if (offsets[4 * solid + 3] <= 0) return false;

      // A sphere straight above or below is in every sector.
      const length = Math.sqrt(Math.max(levelTangent, 0));
      const from = sectorOf(x * length + y * radius, y * length - x * radius);
      const to = length > 0 ? sectorOf(x * length - y * radius, y * length + x * radius) : from - 1;
      const more = (to - from) & (SECTORS - 1);
      this.#spans[2 * solid] = from;
      this.#spans[2 * solid + 1] = more;
      this.#distances[solid] = length - radius;
      if (isSphere[solid] === 1) continue;
      for (let step = 1; step < more; step++) {
        const sector = (from + step) & (SECTORS - 1);
        if (length < horizons[sector]) horizons[sector] = length;
      }
    }
    return true;
  }

  #fillSectors(): void {
    const [spans, distances, horizons] = [this.#spans, this.#distances, this.#horizons];
    const [first, links] = [this.#first.fill(NONE), this.#links];
    for (let solid = 0, used = 0; solid < distances.length; solid++) {
      for (let step = 0; step <= spans[2 * solid + 1]; step++) {
        const sector = (spans[2 * solid] + step) & (SECTORS - 1);
        if (distances[solid] > horizons[sector]) continue;
        links[used] = solid;
        links[used + 1] = first[sector];
        first[sector] = used;
        used += 2;
      }
    }
  }
}

/** Grows anticlockwise, as the angle does, but needs no trigonometry. */
function sectorOf(x: number, y: number): number {
  const slope = x / (Math.abs(x) + Math.abs(y));
  return ((y >= 0 ? 1 - slope : 3 + slope) * (SECTORS / 4)) & (SECTORS - 1);
}
