import { observeFlight } from "../crazyflie/observeFlight.ts";
import { runNode } from "../runtime/runNode.ts";

runNode("flight_observer", observeFlight);
