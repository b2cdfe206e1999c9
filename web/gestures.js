// Turns a mouse, a wheel and fingers into panning, zooming, pointing and tapping.

const TAP_PIXELS = 5;
const ZOOM_PER_WHEEL_PIXEL = 0.002;
const PIXELS_PER_WHEEL_LINE = 30;

/**
 * Coordinates are CSS pixels within the element.
 * @typedef {object} Gestures
 * @property {(pixels: number) => void} pan
 * @property {(factor: number, x: number) => void} zoom
 * @property {(x: number, y: number) => void} tap
 * @property {(x: number, y: number) => void} point
 * @property {() => void} leave
 */

/**
 * @param {HTMLElement} element
 * @param {Gestures} on
 */
export function watchGestures(element, on) {
  /** @type {Map<number, number>} where each pointer that is down was last */
  const down = new Map();
  let dragging = false;

  element.onpointerdown = (event) => {
    if (event.button !== 0) return;
    element.setPointerCapture(event.pointerId);
    down.set(event.pointerId, event.offsetX);
    dragging = down.size > 1;
  };

  element.onpointermove = ({ pointerId, offsetX: x, offsetY: y }) => {
    const before = down.get(pointerId);
    if (before === undefined) return on.point(x, y);
    dragging ||= Math.abs(x - before) > TAP_PIXELS;
    if (!dragging) return;
    const other = [...down].find(([id]) => id !== pointerId)?.[1];
    const reach = (/** @type {number} */ to) => Math.max(Math.abs(to - (other ?? 0)), 20);
    if (other === undefined) on.pan(before - x);
    else on.zoom(reach(before) / reach(x), other);
    down.set(pointerId, x);
  };

  element.onpointerup = ({ pointerId, offsetX, offsetY }) => {
    if (down.delete(pointerId) && !dragging) on.tap(offsetX, offsetY);
  };
  element.onpointercancel = ({ pointerId }) => void down.delete(pointerId);
  element.onpointerleave = on.leave;

  const onWheel = (/** @type {WheelEvent} */ event) => {
    event.preventDefault();
    const scale = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : PIXELS_PER_WHEEL_LINE;
    const [across, along] = [event.deltaX * scale, event.deltaY * scale];
    if (event.shiftKey || Math.abs(across) > Math.abs(along)) on.pan(across || along);
    // A pinch on a touchpad comes as small steps of the wheel with Ctrl.
    else on.zoom(Math.exp(along * ZOOM_PER_WHEEL_PIXEL * (event.ctrlKey ? 5 : 1)), event.offsetX);
  };
  element.addEventListener("wheel", onWheel, { passive: false });
}
