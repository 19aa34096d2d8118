import { Model } from "../../model/Model.ts";
import type { PathPoint, SimulationResult } from "../../simulation/study/SimulationResult.ts";
import type { Neighbour, Run } from "./format.ts";
import { Reel } from "./Reel.ts";
import { sceneOf } from "./sceneOf.ts";
import { trackedIn } from "./Step.ts";

/** The worst run of a study, if it was kept. */
export function simulatedRun({ worst, scene, label, method, runs }: SimulationResult): Run | undefined {
  if (!worst?.length) return undefined;
  const model = new Model(scene.model);
  const robots = worst.map(({ points }, i) => {
    const role = scene.robots?.[i];
    const reel = new Reel(role?.name ?? "robot", model, worst.length);
    const isUnfiltered = method === "none" || role?.isUnfiltered ? true : undefined;
    for (const point of points) {
      const neighbours = [...peopleAt(point, scene.personRadius), ...trackedIn(point)];
      reel.add({ ...point, isUnfiltered, neighbours: neighbours.length > 0 ? neighbours : undefined });
      reel.see(point.time, () => point.seen);
    }
    return reel.take();
  });
  return {
    label: `${label}: run ${worst[0].run + 1} of ${runs}`,
    scene: sceneOf({
      model,
      safeSet: scene.safeSet,
      world: scene.world,
      goal: scene.robots ? undefined : scene.goal,
      robots,
    }),
    robots,
  };
}

function peopleAt({ truth }: PathPoint, radius = 0): Neighbour[] {
  return (truth.people ?? []).map(({ name, position }) => ({ name, kind: "person", position, radius }));
}
