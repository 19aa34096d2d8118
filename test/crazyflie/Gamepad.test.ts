import { Gamepad } from "../../src/crazyflie/Gamepad.ts";
import { shipped } from "./rehearse.ts";

const { gamepad: settings } = shipped();
const { dead_man_button: DEAD_MAN, takeoff_button: TAKEOFF, land_button: LAND } = settings;
const joy = (forward, ...held) => ({
  axes: [0, 0, 0, 0, forward, 0],
  buttons: Array.from({ length: 11 }, (_, button) => Number(held.includes(button))),
});

describe("the gamepad", () => {
  it("asks for nothing without the dead-man button, and for the stick's velocity with it", () => {
    const gamepad = new Gamepad(settings);
    gamepad.read(joy(1), 0);
    expect(gamepad.reference(0)).toBeUndefined();
    gamepad.read(joy(1, DEAD_MAN), 0);
    expect(gamepad.reference(0)).toEqual([1, 0, 0]);
  });

  it.each([
    ["released", joy(1), 0.01],
    ["giving NaN", joy(NaN, DEAD_MAN), 0.01],
    ["unplugged", undefined, 0.31],
  ])("asks to stand still when it is %s, and then falls silent", (_, message, time) => {
    const gamepad = new Gamepad(settings);
    gamepad.read(joy(1, DEAD_MAN), 0);
    if (message) gamepad.read(message, time);
    expect(gamepad.reference(time)).toEqual([0, 0, 0]);
    expect(gamepad.reference(2)).toBeUndefined();
  });

  it("takes off once a press, and only with the dead-man button; it lands without", () => {
    const gamepad = new Gamepad(settings);
    const presses = [[DEAD_MAN, TAKEOFF], [], [TAKEOFF], [DEAD_MAN], [DEAD_MAN, TAKEOFF], [DEAD_MAN, TAKEOFF], [LAND]];
    expect(presses.map((held) => gamepad.read(joy(0, ...held), 0) ?? "-").join(" ")).toBe("- - - - takeoff - land");
  });

  it("names an axis that this gamepad lacks, and does not fly by it", () => {
    const gamepad = new Gamepad(settings);
    const small = { ...joy(0, DEAD_MAN), axes: [0, 0] };
    gamepad.read(small, 0);
    expect([gamepad.whatIsMissing(small), gamepad.reference(0)]).toEqual(["axis 4", undefined]);
  });
});
