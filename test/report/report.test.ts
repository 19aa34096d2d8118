import { html } from "../../src/report/pages/html.ts";
import { ellipseOf, footprint } from "../../src/report/pages/map/geometry.ts";
import { formulaOutline } from "../../src/report/pages/map/formulaOutline.ts";
import { areaToShow } from "../../src/report/pages/map/areaToShow.ts";
import { safeSetMap, safeSetMapFile } from "../../src/report/pages/safeSetMap.ts";
import { timeSeries } from "../../src/report/pages/timeSeries.ts";
import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";
import { getFigure } from "../../src/safeSet/specs.ts";
import { Model } from "../../src/model/Model.ts";
import { runPython } from "../support/python.ts";

const AREA = { x: [-4, 4], y: [-4, 4] } as const;
const HOSTILE = `<script>alert("x")</script>&'\u0001`;

function areaOf(ring) {
  const cross = ([x, y], i) => x * ring[(i + 1) % ring.length][1] - y * ring[(i + 1) % ring.length][0];
  return Math.abs(ring.map(cross).reduce((a, b) => a + b, 0)) / 2;
}

test("text is escaped once, however deep it is nested", () => {
  expect(html`<p title="${'"'}">${["<", html`<b>${"&"}</b>`, false, undefined, 0]}</p>`.toString()).toBe(
    '<p title="&quot;">&lt;<b>&amp;</b>0</p>',
  );
});

describe("the map", () => {
  test("an ellipse passes through the points at the 95 % Mahalanobis distance", () => {
    const [xx, xy, yy] = [0.5, -0.3, 0.4];
    const { long, short, angle } = ellipseOf([
      [xx, xy, 9],
      [xy, yy, 9],
      [9, 9, 9],
    ]);
    for (const turn of [0, 1, 2, 4]) {
      const [a, b] = [long * Math.cos(turn), short * Math.sin(turn)];
      const [x, y] = [a * Math.cos(angle) - b * Math.sin(angle), a * Math.sin(angle) + b * Math.cos(angle)];
      expect((yy * x * x - 2 * xy * x * y + xx * y * y) / (xx * yy - xy * xy)).toBeCloseTo(5.9915, 3);
    }
  });

  test("a footprint ignores floor and ceiling, and cuts a slanted face at the height given", () => {
    expect(areaOf(footprint(getFigure({ type: "box", min: [-1, 0, 5], max: [1, 3, 6] }), AREA, 0))).toBeCloseTo(6);
    expect(areaOf(footprint(getFigure({ type: "half_space", normal: [1, 0, 1], offset: 0 }), AREA, 3))).toBeCloseTo(8);
  });

  test("a formula's outline encloses where it is negative", () => {
    const model = new Model(BUILT_IN_MODELS.drone);
    const [ring, ...others] = formulaOutline(model, "(x - 1)^2 + y^2 + z^2 - 5", AREA, 1);
    expect(others).toEqual([]);
    for (const [x, y] of ring) expect(Math.hypot(x - 1, y)).toBeCloseTo(2, 2);
    expect(formulaOutline(model, "1 - vx^2", AREA, 1)).toBeUndefined();
  });

  test("a near wall is brought into view, and a far obstacle is not", () => {
    const safeSet = {
      wall: { type: "half_space", normal: [2, 0], offset: 6 },
      far: { type: "sphere", center: [0, 500], radius: 1 },
    } as const;
    const { x, y } = areaToShow(
      safeSet,
      [
        [0, 0],
        [1, 1],
      ],
      0,
    );
    expect(x[1]).toBeGreaterThan(3);
    expect(y[1]).toBeLessThan(2);
  });

  test("it names what it cannot draw", () => {
    const safeSet = { speed: { type: "formula", formula: "1 - vx^2" } } as const;
    expect(safeSetMap({ safeSet, model: BUILT_IN_MODELS.drone }).toString()).toContain("Not drawn: speed");
  });

  test("its file is well-formed XML in which names are text, and no number is NaN", () => {
    const file = safeSetMapFile({
      heading: HOSTILE,
      safeSet: {
        [HOSTILE]: { type: "cylinder", center: [0, 0], radius: 0.5 },
        rooms: {
          type: "union",
          members: { a: { type: "box", min: [-2, -2], max: [1, 2] }, b: { type: "box", min: [0, 0], max: [4, 2] } },
        },
      },
      paths: [
        {
          label: HOSTILE,
          points: [
            [1, 1],
            [NaN, NaN],
            [2, 1],
            [Infinity, 0],
          ],
        },
      ],
      ellipses: [
        {
          mean: [1, 1],
          covariance: [
            [NaN, 0],
            [0, 1],
          ],
        },
      ],
      marks: [{ label: "lost", position: [NaN, 0] }],
    });
    const script = `import json, sys, xml.etree.ElementTree as xml
print(json.dumps([[e.tag.split("}")[1], e.text] for e in xml.fromstring(sys.stdin.buffer.read()).iter()]))`;
    const elements = JSON.parse(runPython(["-c", script], file));
    expect(elements.map(([tag]) => tag)).not.toContain("script");
    expect(elements).toContainEqual(["text", HOSTILE.replace("\u0001", "\ufffd")]);
    expect(file).not.toMatch(/NaN|Infinity/);
  });
});

describe("a time series", () => {
  const chart = (points) => timeSeries({ yLabel: "m", series: [{ label: "a", points }], yRange: [0, 1], height: 100 });
  const curveOf = (points) =>
    [
      ...chart(points)
        .toString()
        .matchAll(/<path d="(M[^"]*h0[^"]*)"/g),
    ].at(-1)[1];

  test("a lone peak survives thinning, and the picture stays small", () => {
    const curve = curveOf(Array.from({ length: 300_000 }, (_, i) => [i, i === 123_457 ? 0.75 : 0]));
    expect(curve).toMatch(/L[\d.]+ 25L/);
    expect(curve.length).toBeLessThan(50_000);
  });

  test("NaN leaves a gap", () => {
    expect(curveOf([0, 1, NaN, 1, 0].map((value, time) => [time, value])).match(/M/g)).toHaveLength(2);
  });

  test.each([
    [[]],
    [[[3, 7]]],
    [
      [
        [0, Infinity],
        [1, NaN],
      ],
    ],
  ])("%j still gives axes", (points) => {
    const picture = timeSeries({ yLabel: "m", series: [{ label: "a", points }] }).toString();
    expect(picture).toMatch(/<text[^>]*>[\d.]+<\/text>/);
    expect(picture).not.toMatch(/NaN|Infinity/);
  });
});
