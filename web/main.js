// Puts up the page that the address names, and what all pages share.
import { CaptureView } from "./capture.js";
import { button, fileButton, h } from "./dom.js";
import { FrontPage } from "./front.js";
import { RoomPage } from "./room.js";
import { recall, remember } from "./storage.js";

const prefersDark = matchMedia("(prefers-color-scheme: dark)");

/** Follows the system, unless the user has chosen the other theme. */
function applyTheme(dark = recall("dark", prefersDark.matches)) {
  document.documentElement.dataset.theme = dark ? "dark" : "light";
  dispatchEvent(new Event("themechange"));
}

function switchTheme() {
  const dark = document.documentElement.dataset.theme !== "dark";
  remember("dark", dark === prefersDark.matches ? null : dark);
  applyTheme(dark);
}

/** @type {CaptureView | undefined} */
let capture;

function closeCapture() {
  capture?.element.remove();
  capture = undefined;
  page.element.hidden = false;
}

/** @param {File} file */
function openCapture(file) {
  closeCapture();
  capture = new CaptureView(file, closeCapture);
  page.element.hidden = true;
  page.element.after(capture.element);
  capture.element.querySelector("h2")?.focus();
}

/** @param {DragEvent} event */
function onDrag(event) {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  const view = page instanceof RoomPage ? page.view : undefined;
  const what = view?.takeFiles ? "Drop your game and its save" : "Drop the capture to look at it";
  document.body.dataset.dropping = event.type === "dragover" ? what : "";
  const files = [...event.dataTransfer.files];
  if (event.type !== "drop" || files.length === 0) return;
  if (view?.takeFiles) view.takeFiles(files);
  else openCapture(files[0]);
}

applyTheme();
prefersDark.onchange = () => applyTheme();
ondragover = ondragleave = ondrop = onDrag;

const room = /^\/r\/([\w-]+)/.exec(location.pathname)?.[1];
const page = room ? new RoomPage(room) : new FrontPage(openCapture);
const icon = new URL("icon.svg", import.meta.url).href;
const logo = h("img", { src: icon, alt: "", width: 22, height: 22 });
const theme = "Switch between light and dark";
const tools = h(
  "span",
  { class: "tools" },
  room && fileButton("Open a capture…", openCapture),
  button("◐", switchTheme, { "aria-label": theme, title: theme }),
);
const bar = h("header", { class: "bar" }, h("a", { href: "/", class: "brand" }, logo, "irrelay"));
bar.append(...page.heading, tools);
bar.querySelector("nav")?.addEventListener("click", closeCapture);
document.body.append(bar, h("main", {}, page.element));
