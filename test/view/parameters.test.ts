import { readdirSync } from "node:fs";
import { parametersFromRosArguments } from "../../src/config/parametersFromRosArguments.ts";
import { readParameterFile } from "../../src/config/readParameterFile.ts";
import { parametersShownBy, toRules } from "../../src/ros/runtime/parameterValues.ts";
import { packagePath } from "../../src/setup/paths.ts";

const FILES = ["config", "examples", "test/fixtures/robots"].flatMap((folder) =>
  readdirSync(packagePath(folder)).flatMap((name) => (name.endsWith(".yaml") ? `${folder}/${name}` : [])),
);

test.each(FILES)("the viewer rebuilds the robot of %s from the parameters that its filter lists", (file) => {
  const written = readParameterFile(packagePath(file));
  const rules = toRules(parametersShownBy("safety_filter", written)).flatMap((rule) => ["-p", rule]);
  const { parameters } = parametersFromRosArguments(["--ros-args", ...rules], "viewer").robot;
  for (const block of ["model", "safe_set", "perception", "peers", "safety"]) {
    expect(parameters[block]).toEqual(written[block]);
  }
});
