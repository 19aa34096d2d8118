import type { Frame, Run, Take } from "../format.ts";
import { Camera, VIEWS } from "./Camera.ts";
import { button, element } from "./dom.ts";
import { drawBelief, drawBody, drawCommands, drawNeighbour, drawTrail, type Setting } from "./drawRobot.ts";
import { drawGround, drawPoints, drawRound, drawScale, drawWalls, type IsHolding } from "./drawScenery.ts";
import { steerByGestures } from "./gestures.ts";
import { hasMargin, keyTo } from "./key.ts";
import { frameAt, indexAt, poseIn } from "./moments.ts";
import type { Palette } from "./palette.ts";
import { freshContext, Pen } from "./Pen.ts";
import { Scenery } from "./Scenery.ts";
import { atHeight, type Box, circle, type Place, placeOf } from "./space.ts";

/** m across the picture while it follows the robot. A scene of over twice this starts that way. */
const FOLLOWED = 7;
const MOST_LABELS = 12;

/** The picture, its camera and its key. */
export class Stage {
  readonly camera = new Camera();
  readonly element: HTMLElement;
  readonly #canvas = element("canvas", { tabindex: "-1", role: "img", "aria-label": "The robot and its surroundings" });
  readonly #key = element("div", { class: "key" });
  readonly #buttons: Record<"above" | "oblique" | "follow", HTMLButtonElement>;
  #scenery: Scenery | undefined;
  #follows = false;

  constructor(isWhole: boolean, changed: () => void) {
    const { camera } = this;
    const tool = (text: string, act: () => void, label?: string) =>
      button(
        text,
        () => {
          act();
          changed();
        },
        label,
      );
    this.#buttons = {
      above: tool("Above", () => {
        this.#look("above");
      }),
      oblique: tool("3D", () => {
        this.#look("oblique");
      }),
      follow: tool("Follow", () => {
        this.#follows = !this.#follows;
        Object.assign(camera, { zoom: 1, shift: [0, 0, 0] });
      }),
    };
    const zooms = [
      tool(
        "−",
        () => {
          camera.zoomBy(1 / 1.4);
        },
        "Zoom out",
      ),
      tool(
        "+",
        () => {
          camera.zoomBy(1.4);
        },
        "Zoom in",
      ),
    ];
    const { above, oblique, follow } = this.#buttons;
    const tools = element(
      "div",
      { class: "tools" },
      above,
      oblique,
      element("span", { class: "gap" }),
      follow,
      ...zooms,
    );
    this.element = element("div", { class: "stage" }, this.#canvas, tools, this.#key);
    steerByGestures(this.#canvas, camera, isWhole, changed);
  }

  /** The first run chooses the view. After that it is the user's. */
  set(run: Run, isLive: boolean): void {
    const isFirst = !this.#scenery;
    const { box, isBounded } = (this.#scenery = new Scenery(run));
    if (!isFirst) return;
    this.#look(run.scene.dimensions === 3 ? "oblique" : "above");
    const size = Math.max(box.max[0] - box.min[0], box.max[1] - box.min[1]);
    this.#follows = (run.robots.length <= 1 && size > 2 * FOLLOWED) || (isLive && !isBounded);
  }

  explain(run: Run, robot: Take): void {
    this.#key.replaceChildren(...keyTo(run, robot));
  }

  draw(run: Run, robot: Take | undefined, time: number, palette: Palette): void {
    const { camera } = this;
    const scenery = this.#scenery;
    if (!scenery || run.scene.dimensions === 0) return;
    const frame = robot && frameAt(robot, time);
    const pose = frame && poseIn(frame);
    this.#aim(scenery.box, pose && placeOf(pose.position));
    const pen = new Pen(freshContext(this.#canvas), camera, palette);
    const setting = { pen, scene: run.scene, floor: scenery.floor };
    const isHolding = holdersIn(frame);
    const sight = robot?.sights[indexAt(robot.sights, time)];

    drawGround(pen, scenery, sight);
    drawWalls(pen, scenery, isHolding, frame?.belief && placeOf(frame.belief.position));
    drawGoal(setting);
    const things = [
      ...this.#things(setting, scenery, frame, run),
      ...this.#others(setting, run, robot, time, isHolding),
    ];
    things.sort((a, b) => camera.depthOf(b.place) - camera.depthOf(a.place));
    for (const { draw } of things) draw();
    if (sight) drawPoints(pen, sight, run.scene.dimensions);
    // The robot that is watched is never hidden.
    if (frame) {
      drawTrail(setting, robot.frames, frame, "belief");
      drawBody(setting, frame, "ink");
      drawBelief(setting, frame, hasMargin(run));
      drawCommands(setting, frame);
    }
    const named = things.flatMap(({ name, ...thing }) => (name === undefined ? [] : [{ name, ...thing }]));
    const holding = named.filter(({ name }) => isHolding(name));
    for (const { name, place, radius } of named.length > MOST_LABELS ? holding : [...holding, ...named]) {
      const [x, y] = camera.project(place);
      pen.label(name, [x, y + Math.max(7, radius * camera.scale) + 13], isHolding(name) ? "caution" : "muted");
    }
    drawScale(pen);
  }

  #things(setting: Setting, scenery: Scenery, frame: Frame | undefined, { scene, robots }: Run): Thing[] {
    const isHolding = holdersIn(frame);
    const rounds = scenery.rounds.map((round) => ({
      name: scene.safeSet.includes(round) ? round.name : undefined,
      place: round.kind === "sphere" ? placeOf(round.center) : atHeight(placeOf(round.center), scenery.floor),
      radius: round.radius,
      draw: () => {
        drawRound(setting.pen, round, scenery, scene.dimensions, isHolding(round.name));
      },
    }));
    const neighbours = (frame?.neighbours ?? []).map((neighbour) => ({
      // A person is named by the track, and a peer that has a take of its own is named there.
      name:
        neighbour.kind === "person" || robots.some(({ name }) => name === neighbour.name) ? undefined : neighbour.name,
      place: placeOf(neighbour.position),
      radius: neighbour.radius,
      draw: () => {
        drawNeighbour(setting, neighbour, isHolding(neighbour.name));
      },
    }));
    return [...rounds, ...neighbours];
  }

  #others(setting: Setting, run: Run, watched: Take | undefined, time: number, isHolding: IsHolding): Thing[] {
    return run.robots.flatMap((robot) => {
      const frame = robot === watched ? undefined : frameAt(robot, time);
      const pose = frame && poseIn(frame);
      if (!pose) return [];
      const draw = () => {
        drawTrail(setting, robot.frames, frame, "other");
        drawBody(setting, frame, isHolding(robot.name) ? "caution" : "other");
      };
      return [{ name: robot.name, place: placeOf(pose.position), radius: run.scene.radius, draw }];
    });
  }

  #aim(box: Box, robot: Place | undefined): void {
    const { camera } = this;
    [camera.width, camera.height] = [this.#canvas.clientWidth, this.#canvas.clientHeight];
    if (this.#follows && robot) camera.frame({ min: [0, 0, 0], max: [FOLLOWED, FOLLOWED, 0] }, robot);
    else camera.frame(box);
    const pressed = { above: camera.isAbove, oblique: !camera.isAbove, follow: this.#follows };
    for (const key of ["above", "oblique", "follow"] as const) this.#buttons[key].ariaPressed = String(pressed[key]);
  }

  #look(view: keyof typeof VIEWS): void {
    Object.assign(this.camera, VIEWS[view], { zoom: 1, shift: [0, 0, 0] });
  }
}

/** What is drawn in order of depth. */
interface Thing {
  name: string | undefined;
  place: Place;
  radius: number;
  draw: () => void;
}

/** A constraint is named `post`, `post.elbow`, `peer cf2` or `track anna`. */
function holdersIn(frame: Frame | undefined): IsHolding {
  const active = frame?.state === "passing" ? [] : (frame?.active ?? []);
  return (name) => active.some((held) => held === name || held.startsWith(`${name}.`) || held.endsWith(` ${name}`));
}

function drawGoal({ pen, scene: { goal }, floor }: Setting): void {
  if (!goal) return;
  const center = placeOf(goal.position);
  pen.polygon(circle(center, goal.radius), { fill: "command", tint: 0.1, stroke: "command", opacity: 0.6 });
  pen.line([center, atHeight(center, floor)], { stroke: "command", opacity: 0.4, dash: [2, 3] });
  const [x, y] = pen.camera.project(center);
  pen.label("goal", [x, y + 4], "command");
}
