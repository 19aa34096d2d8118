import { existsSync, readFileSync } from "node:fs";
import path from "node:path";
import { parse } from "@foxglove/rosmsg";
import { ros2jazzy } from "@foxglove/rosmsg-msgs-common";
import { fieldsOf } from "../../src/messages/messageDefinitions.ts";
import { setUp } from "../support/setUp.ts";

/** Without packages, since a .msg file leaves out its own. */
const layout = (fields) =>
  fields.map(({ name, type, isArray, arrayLength }) => [name, path.basename(type), Boolean(isArray), arrayLength]);

test("the standard definitions are those of the installed Jazzy", () => {
  const prefixes = setUp("ros").AMENT_PREFIX_PATH.split(path.delimiter);
  const [ours, installed] = [{}, {}];
  for (const type of Object.keys(ros2jazzy)) {
    const file = prefixes.map((prefix) => `${prefix}/share/${type.replace("/", "/msg/")}.msg`).find(existsSync);
    if (!file) continue;
    const [{ definitions }] = parse(readFileSync(file, "utf8"), { ros2: true, skipTypeFixup: true });
    installed[type] = layout(definitions.filter((field) => !field.isConstant));
    ours[type] = layout(fieldsOf(type));
  }
  expect(Object.keys(installed)).toEqual(
    expect.arrayContaining(["nav_msgs/Odometry", "nav_msgs/OccupancyGrid", "sensor_msgs/PointCloud2"]),
  );
  expect(ours).toEqual(installed);
});
