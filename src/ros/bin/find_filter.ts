// Prints the running filters as a line of JSON, with the parameters of the only one, or of the one in the given namespace.
import { loadRclnodejs } from "../rclnodejs.ts";
import type { Rclnodejs } from "../runtime/rcl.ts";
import { type Finding, findFilters, parametersOf } from "../view/findFilter.ts";

async function find(namespace: string | undefined): Promise<void> {
  const rcl = loadRclnodejs() as Rclnodejs;
  rcl.removeSignalHandlers();
  await rcl.init(undefined, ["find_filter", "--ros-args", "--disable-rosout-logs"]);
  const node = new rcl.Node(`find_filter_${process.pid}`, "", undefined, { startParameterServices: false });
  node.spin();
  const filters = await findFilters(node, namespace);
  const wanted = filters.filter((filter) => filter.namespace === (namespace ?? filter.namespace));
  const chosen = wanted.length === 1 ? wanted[0] : undefined;
  const finding: Finding = { filters, chosen, parameters: chosen && (await parametersOf(node, chosen.node)) };
  process.stdout.write(`${JSON.stringify(finding)}\n`, () => {
    rcl.shutdown();
    process.exit(0);
  });
}

void find(process.argv.at(2));
