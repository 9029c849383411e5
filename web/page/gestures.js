// Moving the camera by mouse, touch, keyboard and buttons.

import { clamp } from "./camera.js";
import { element } from "./dom.js";

/** @import { Camera } from "./camera.js" */

const ZOOM_STEP = 1.5;
const PAN_STEP = 60;

/**
 * @param {HTMLElement} canvas
 * @param {Camera} camera
 */
export function steer(canvas, camera) {
  const zoomIn = () => camera.zoom(ZOOM_STEP);
  const zoomOut = () => camera.zoom(1 / ZOOM_STEP);
  const fit = () => camera.fit();
  element("zoom-in").onclick = zoomIn;
  element("zoom-out").onclick = zoomOut;
  element("fit").onclick = fit;

  onKeys(canvas, {
    "+": zoomIn,
    "=": zoomIn,
    "-": zoomOut,
    0: fit,
    ArrowLeft: () => camera.pan(PAN_STEP, 0),
    ArrowRight: () => camera.pan(-PAN_STEP, 0),
    ArrowUp: () => camera.pan(0, PAN_STEP),
    ArrowDown: () => camera.pan(0, -PAN_STEP),
  });
  canvas.ondblclick = (event) => camera.zoom(2, event.offsetX, event.offsetY);
  canvas.addEventListener("wheel", (event) => turnWheel(event, camera), { passive: false });
  followPointers(canvas, camera);
}

/**
 * Keys with a modifier are left to the browser.
 * @param {HTMLElement} target
 * @param {Record<string, (() => void) | undefined>} actions
 */
export function onKeys(target, actions) {
  target.addEventListener("keydown", (event) => {
    const action = actions[event.key];
    if (action && !event.ctrlKey && !event.metaKey && !event.altKey) {
      event.preventDefault();
      action();
    }
  });
}

/**
 * @param {WheelEvent} event
 * @param {Camera} camera
 */
function turnWheel(event, camera) {
  event.preventDefault();
  const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : 33 * event.deltaY;
  // A pinch on a touchpad comes as a wheel with the control key, in much smaller steps.
  const pixelsToDouble = event.ctrlKey ? 70 : 300;
  camera.zoom(2 ** clamp(-pixels / pixelsToDouble, -1, 1), event.offsetX, event.offsetY);
}

/**
 * One pointer drags. With two, each move pans by half of itself and zooms about their middle.
 * @param {HTMLElement} canvas
 * @param {Camera} camera
 */
function followPointers(canvas, camera) {
  /** @type {Map<number, { x: number, y: number }>} */
  const pointers = new Map();
  canvas.onpointerdown = (event) => {
    if (event.button === 0) {
      canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, { x: event.offsetX, y: event.offsetY });
    }
  };
  canvas.onpointerup = canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
  canvas.onpointermove = (event) => {
    const from = pointers.get(event.pointerId);
    if (!from) {
      return;
    }
    const to = { x: event.offsetX, y: event.offsetY };
    pointers.set(event.pointerId, to);
    camera.pan((to.x - from.x) / pointers.size, (to.y - from.y) / pointers.size);

    const other = [...pointers.values()].find((pointer) => pointer !== to);
    if (other) {
      const gap = (/** @type {typeof to} */ { x, y }) => Math.max(1, Math.hypot(x - other.x, y - other.y));
      camera.zoom(gap(to) / gap(from), (to.x + other.x) / 2, (to.y + other.y) / 2);
    }
  };
}
