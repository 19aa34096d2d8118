import { drawerOf } from "../../report/markers/drawerOf.ts";
import { BagWriter } from "../../recording/write/BagWriter.ts";
import { SimulationWriter } from "../../recording/write/SimulationWriter.ts";
import { prepareStudy, type Study } from "../../simulation/study/Study.ts";

/** Makes one run of a study again, into a bag. */
export async function recordRun(file: string, study: Study, index: number): Promise<void> {
  await BagWriter.write(file, (bag) => {
    const run = prepareStudy(
      { ...study, keepPaths: false },
      () => 0,
      (simulator, name) => new SimulationWriter(simulator, name, { bag, drawerOf }),
    );
    run(index, index + 1);
  });
}
