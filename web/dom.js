// Building the page. Strings become text nodes and attribute values, never markup, so nothing that
// a stranger sends can act.

/** @typedef {Node | string | false | null | undefined} Child */
/** @typedef {Record<string, string | number | boolean | undefined | ((event: any) => unknown)>} Attributes */

/**
 * @template {Element} T
 * @param {T} element
 * @param {Attributes} attributes a function listens for the event that follows its "on"
 * @param {Child[]} children
 */
function dress(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value !== undefined) element.setAttribute(name, String(value));
  }
  return fill(element, ...children);
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function h(tag, attributes = {}, ...children) {
  return dress(document.createElement(tag), attributes, children);
}

/**
 * @template {keyof SVGElementTagNameMap} K
 * @param {K} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  return dress(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * Replaces an element's children.
 * @template {Element} T
 * @param {T} element
 * @param {Child[]} children
 */
export function fill(element, ...children) {
  element.replaceChildren(.../** @type {(Node | string)[]} */ (children.filter(Boolean)));
  return element;
}

/**
 * Leaves unchanged text alone, so that a screen reader does not repeat it.
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * @param {string} text
 * @param {(event: MouseEvent) => unknown} onclick
 * @param {Attributes} attributes
 */
export const button = (text, onclick, attributes = {}) =>
  h("button", { type: "button", onclick, ...attributes }, text);

/**
 * @param {string} text
 * @param {HTMLElement} control
 */
export const field = (text, control) =>
  h("label", { class: "field" }, h("span", {}, text), control);

/**
 * @param {[string, string][]} options values and their texts
 * @param {Attributes} attributes
 */
export const select = (options, attributes = {}) =>
  h("select", attributes, ...options.map(([value, text]) => h("option", { value }, text)));

/**
 * A form that stays on the page.
 * @param {() => unknown} submit
 * @param {Child[]} children
 */
export function form(submit, ...children) {
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    submit();
  };
  return h("form", { class: "row", onsubmit }, ...children);
}

/**
 * A titled box, with controls beside the title.
 * @param {string} title
 * @param {Child[]} controls
 * @param {Child[]} children
 */
export const panel = (title, controls, ...children) =>
  h(
    "section",
    { class: "panel", "aria-label": title },
    h("header", {}, h("h2", {}, title), ...controls),
    ...children,
  );

/** @param {Child[]} children */
export const padded = (...children) => h("div", { class: "padded" }, ...children);

/** @param {string} text */
export const hint = (text) => h("p", { class: "hint" }, text);

/** @param {string} letter */
export const seatBadge = (letter) => h("span", { class: "seat", "data-seat": letter }, letter);

/**
 * Calls `draw` once before the next frame, however often the result is called until then.
 * @param {() => void} draw
 */
export function oncePerFrame(draw) {
  let due = false;
  return () => {
    if (due) return;
    due = true;
    requestAnimationFrame(() => {
      due = false;
      draw();
    });
  };
}

/**
 * Offers a file to the user.
 * @param {Blob} blob
 * @param {string} name
 */
export function save(blob, name) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * A button that lets the user pick a file.
 * @param {string} text
 * @param {(file: File) => unknown} take
 */
export function fileButton(text, take) {
  const input = h("input", { type: "file", hidden: true });
  input.onchange = () => {
    if (input.files?.[0]) take(input.files[0]);
    input.value = "";
  };
  return h(
    "span",
    {},
    button(text, () => input.click()),
    input,
  );
}
