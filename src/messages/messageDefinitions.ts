import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import type { MessageDefinition, MessageDefinitionField } from "@foxglove/message-definition";
import { parse } from "@foxglove/rosmsg";
import { ros2jazzy } from "@foxglove/rosmsg-msgs-common";
import { packagePath } from "../setup/paths.ts";

const OUR_PACKAGE = "belief_cbf";
const OUR_FOLDER = packagePath("msg");

const STANDARD = new Map<string, MessageDefinition>(Object.entries(ros2jazzy));

/** crazyswarm2's messages, in .msg syntax. */
const CRAZYSWARM = new Map([
  ["motion_capture_tracking_interfaces/NamedPose", "string name\ngeometry_msgs/Pose pose"],
  ["motion_capture_tracking_interfaces/NamedPoseArray", "std_msgs/Header header\nNamedPose[] poses"],
  ["crazyflie_interfaces/LogDataGeneric", "std_msgs/Header header\nuint32 timestamp\nfloat32[] values"],
]);

export type Fields = readonly MessageDefinitionField[];

const lookedUp = new Map<string, Fields | undefined>();

/**
 * The fields of one of Jazzy's common messages, of crazyswarm2's or of ours, named as in `nav_msgs/msg/Odometry` or
 * `nav_msgs/Odometry`. Definitions that a recording carries are never used, so nothing in a file decides what is run
 * or allocated.
 */
export function fieldsOf(type: string): Fields | undefined {
  const name = type.replace("/msg/", "/");
  if (!lookedUp.has(name)) {
    const fields = definitionOf(name)?.filter((field) => field.isConstant !== true);
    lookedUp.set(name, fields);
  }
  return lookedUp.get(name);
}

export function constantsOf(type: string): Fields {
  return definitionOf(type.replace("/msg/", "/"))?.filter((field) => field.isConstant === true) ?? [];
}

function definitionOf(name: string): Fields | undefined {
  return STANDARD.get(name)?.definitions ?? parseDefinition(name);
}

/** One type at a time, since parsing them all would slow the start of every node. */
function parseDefinition(name: string): Fields | undefined {
  const text = CRAZYSWARM.get(name) ?? readOurs(name);
  if (text === undefined) return undefined;
  const [ownPackage] = name.split("/");
  return parse(text, { ros2: true, skipTypeFixup: true })[0].definitions.map((field) =>
    field.isComplex === true && !field.type.includes("/") ? { ...field, type: `${ownPackage}/${field.type}` } : field,
  );
}

function readOurs(name: string): string | undefined {
  const file = readdirSync(OUR_FOLDER).find((each) => `${OUR_PACKAGE}/${each}` === `${name}.msg`);
  return file === undefined ? undefined : readFileSync(path.join(OUR_FOLDER, file), "utf8");
}
