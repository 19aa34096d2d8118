import { setTimeout as delay } from "node:timers/promises";
import { FILTER_STEP } from "../../messages/cdr/writeFilterStep.ts";
import {
  fromValueMessage,
  type ParameterValue,
  type ParameterValueMessage,
  toRules,
} from "../runtime/parameterValues.ts";
import type { RclNode } from "../runtime/rcl.ts";

/** ms. Discovery shows the nodes one by one, so the list counts once it has been the same for `settled`. */
const WAIT = { between: 200, settled: 1500, answer: 2000 };
const TRIES = 5;

export interface FoundFilter {
  namespace: string;
  /** The filter's full name. */
  node: string;
}

export interface Finding {
  filters: FoundFilter[];
  chosen?: FoundFilter;
  /** As rules for `-p`. */
  parameters?: string[];
}

/** The filters in the ROS graph, once there is one that is wanted. */
export async function findFilters(node: RclNode, namespace: string | undefined): Promise<FoundFilter[]> {
  let [found, steadyFor] = [[] as FoundFilter[], 0];
  while (found.length === 0 || steadyFor < WAIT.settled) {
    await delay(WAIT.between);
    const now = filtersNow(node);
    if (now.some((filter) => filter.namespace === namespace)) return now;
    steadyFor = now.length === found.length ? steadyFor + WAIT.between : 0;
    found = now;
  }
  return found;
}

function filtersNow(node: RclNode): FoundFilter[] {
  return node
    .getTopicNamesAndTypes()
    .filter(({ name, types }) => types.includes(FILTER_STEP.type) && name.endsWith(`/${FILTER_STEP.topic}`))
    .flatMap(({ name }) => {
      const namespace = name.slice(0, name.lastIndexOf("/"));
      // A publisher is known before its node's name is.
      const publisher = node.getPublishersInfoByTopic(name).find(({ node_name }) => !node_name.includes("_UNKNOWN_"));
      return publisher ? { namespace: namespace || "/", node: `${namespace}/${publisher.node_name}` } : [];
    });
}

/** A node's parameters, by the services that `ros2 param dump` uses. Undefined if it does not answer. */
export async function parametersOf(node: RclNode, other: string): Promise<string[] | undefined> {
  const ask = async <Response>(type: string, service: string, request: object) => {
    const client = node.createClient(`rcl_interfaces/srv/${type}`, `${other}/${service}`);
    for (let i = 0; i < TRIES; i++) {
      for (let waited = 0; !client.isServiceServerAvailable() && waited < WAIT.answer; waited += WAIT.between) {
        await delay(WAIT.between);
      }
      const answer = new Promise<Response>((resolve) => {
        client.sendRequest(request, (response: Response) => setTimeout(resolve, 0, response));
      });
      const response = await Promise.race([answer, delay(WAIT.answer)]);
      if (response) return response;
    }
    return undefined;
  };
  const listed = await ask<{ result: { names: string[] } }>("ListParameters", "list_parameters", {});
  if (!listed) return undefined;
  const { names } = listed.result;
  const got = await ask<{ values: ParameterValueMessage[] }>("GetParameters", "get_parameters", { names });
  const entries = got?.values.flatMap((message, i): [string, ParameterValue][] => {
    const value = fromValueMessage(message);
    return value === undefined ? [] : [[names[i], value]];
  });
  return entries && toRules(entries);
}
