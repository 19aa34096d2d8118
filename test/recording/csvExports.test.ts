import { writeFileSync } from "node:fs";
import { readRobot } from "../../src/config/readParameterFile.ts";
import { openRecording } from "../../src/recording/read/openRecording.ts";
import { Replay } from "../../src/recording/replay/Replay.ts";
import { temporaryPaths } from "../support/temporaryFolder.ts";

const scratch = temporaryPaths();
writeFileSync(
  scratch("robot.yaml"),
  `/**:
  ros__parameters:
    model: { type: differential_drive, radius: 0.2 }
    sensors:
      mocap: { measures: [x, "y", theta], stddev: 0.005, rate: 100.0 }
    safe_set:
      room: { type: box, min: [-2.0, -2.0], max: [2.0, 2.0] }
`,
);

// In each export the robot stands at (1, 0.5), heading 1 rad, for 60 frames at 100 Hz.
const [S, C, DEGREES] = [Math.sin(0.5), Math.cos(0.5), 180 / Math.PI];
const rows = (row) => Array.from({ length: 60 }, (_, i) => `${row(i, i / 100)}\n`).join("");
const cells = (...groups) => groups.flatMap(([text, count]) => Array(count).fill(text)).join();
const MOTIVE = `Format Version,1.23,Length Units,Millimeters

,Type,${cells(["Rigid Body", 14], ["Marker", 3])}
,Name,${cells(["wand", 7], ["base", 7], ["base:Marker1", 3])}
,,${cells(["Rotation", 4], ["Position", 3], ["Rotation", 4], ["Position", 6])}
Frame,Time (Seconds),X,Y,Z,W,X,Y,Z,X,Y,Z,W,X,Y,Z,X,Y,Z
${rows((i, t) => `${i},${t},0,0,0,1,9,9,9,0,${S},0,${C},1000,80,-500,7,7,7`)}`;
const IN_MM = `t,x,y,theta\n${rows((_, t) => `${t},1000,500,1`)}`;
const KITTI = rows(() => `${Math.cos(1)} 0 ${-Math.sin(1)} -0.5 0 1 0 0 ${Math.sin(1)} 0 ${Math.cos(1)} 1`);

async function replay(text, { name = undefined, ...options } = {}) {
  writeFileSync(scratch("log.csv"), text);
  const recording = openRecording(scratch("log.csv"), options);
  const run = new Replay({ recording, robot: readRobot(scratch("robot.yaml")), name });
  let pose;
  for await (const { belief } of run.steps()) pose = Array.from(belief.mean).slice(0, 3);
  const warnings = [...recording.layout.warnings, ...[...run.robot.warnings.values()].map(({ message }) => message)];
  return { pose, fused: run.robot.readings.fused, duration: run.duration, warnings: warnings.join() };
}

test.each(
  [
    ["Motive", MOTIVE, /--up z/, { name: "base" }],
    [
      "QTM",
      `NO_OF_FRAMES\t60\nTIME_STAMP\t2026-01-01, 10:00:00\t5.1\nFrame\tTime\tbase X\tY\tZ\tRoll\tPitch\tYaw\n${rows((i, t) => `${i}\t${t}\t1000\t500\t80\t0\t0\t${DEGREES}`)}`,
      /--unit m/,
    ],
    [
      "Vicon",
      `Objects\n100\n,,Global Angle a:a,,,,,\nFrame,Sub Frame,RX,RY,RZ,TX,TY,TZ\n,,rad,rad,rad,mm,mm,mm\n${rows((i) => `${i + 1},0,0,0,1,1000,500,80`)}\nDevices\n1000\n`,
      /helical/,
    ],
    [
      "cfclient",
      `Timestamp,stateEstimate.x,stateEstimate.y,stateEstimate.yaw\n${rows((i) => `${119637 + 10 * i},1,0.5,${DEGREES}`)}`,
      /in ms/,
    ],
    [
      "a date and a time, over midnight",
      `Date,Time,x,y,yaw\n${rows((i) => `${new Date(86_399_700 + 10 * i).toISOString().slice(0, -1).replace("T", ",")},1,0.5,1`)}`,
    ],
    [
      "rostopic",
      `%time,${["position.x", "position.y", ...["x", "y", "z", "w"].map((axis) => `orientation.${axis}`)].map((name) => `field.pose.${name}`).join()}\n${rows((i) => `${175000000000 + i}0000000,1,0.5,0,0,${S},${C}`)}`,
    ],
    [
      "EuRoC",
      `#timestamp [ns], p_RS_R_x [m], p_RS_R_y [m], q_RS_w [], q_RS_x [], q_RS_y [], q_RS_z []\n${rows((i) => `${i * 1e7},1,0.5,${C},0,0,${S}`)}`,
    ],
    ["TUM", rows((_, t) => `${t} 1 0.5 0 0 0 ${S} ${C}`), /TUM/],
    ["KITTI", KITTI, /KITTI/, { frameRate: 100 }],
    ["ros2 topic echo", rows((i) => `17,${i * 1e7},map,1,0.5,0,0,0,${S},${C}`), /topic echo/],
    ["stacked names", `,a,a,a,b,b,b\nt,x,y,yaw,x,y,yaw\n${rows((_, t) => `${t},0,0,0,1,0.5,1`)}`, /^$/, { name: "b" }],
    ["a unit that is given", IN_MM, /^$/, { units: { length: "mm" } }],
    ["a header that is given", rows((_, t) => `1,0.5,1,${t}`), /^$/, { header: ["x", "y", "theta", "t"] }],
  ].map(([name, text, warning = /^$/, options = {}]) => [name, text, warning, options]),
)("reads %s", async (_, text, warning, options) => {
  expect(await replay(text, options)).toEqual({
    pose: [1, 0.5, 1].map((value) => expect.closeTo(value, 3)),
    fused: 60,
    duration: expect.closeTo(0.59, 5),
    warnings: expect.stringMatching(warning),
  });
});

test("asks for what it cannot know", async () => {
  expect((await replay(IN_MM)).warnings).toMatch(/Is it in mm\? Then add --unit mm/);
  await expect(replay(MOTIVE)).rejects.toThrow(/several bodies.*--robot, from "wand", "base"\./);
  await expect(replay(KITTI)).rejects.toThrow(/--frame-rate/);
});
