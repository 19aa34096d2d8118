import type { Camera } from "./Camera.ts";
import type { Pixel } from "./space.ts";

/** One pointer orbits, or pans the view from above. Two pinch and pan. The wheel zooms. */
export function steerByGestures(
  canvas: HTMLCanvasElement,
  camera: Camera,
  isWhole: boolean,
  changed: () => void,
): void {
  const pointers = new Map<number, Pixel>();
  canvas.addEventListener("pointerdown", ({ pointerId, clientX, clientY }) => {
    canvas.setPointerCapture(pointerId);
    pointers.set(pointerId, [clientX, clientY]);
  });
  canvas.addEventListener("lostpointercapture", ({ pointerId }) => pointers.delete(pointerId));
  canvas.addEventListener("pointermove", ({ pointerId, clientX, clientY, shiftKey }) => {
    const last = pointers.get(pointerId);
    if (!last) return;
    const [dx, dy] = [clientX - last[0], clientY - last[1]];
    const other = [...pointers].find(([id]) => id !== pointerId)?.[1];
    pointers.set(pointerId, [clientX, clientY]);
    if (other) {
      const gapFrom = ([x, y]: Pixel) => Math.max(1, Math.hypot(x - other[0], y - other[1]));
      camera.zoomBy(gapFrom([clientX, clientY]) / gapFrom(last));
      camera.pan([dx / 2, dy / 2]);
    } else if (camera.isAbove || shiftKey) camera.pan([dx, dy]);
    else camera.orbit([dx, dy]);
    changed();
  });
  canvas.addEventListener(
    "wheel",
    (event) => {
      // Within a report the wheel scrolls the page, until the picture is clicked.
      if (!isWhole && !event.ctrlKey && document.activeElement !== canvas) return;
      event.preventDefault();
      camera.zoomBy(Math.exp(-event.deltaY / (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 400 : 16)));
      changed();
    },
    { passive: false },
  );
}
