// Saving what the page holds as a capture.
import { button, fill, h, hint, save } from "./dom.js";
import { hex, letter } from "./format.js";
import { NORMAL32 } from "./recording.js";
import { FIRST_WORD_COLUMN } from "./rows.js";

/** @import { Recording, Series, Source } from "./recording.js" */

/**
 * @param {Series} frames
 * @param {number} index
 */
function transfer(frames, index) {
  const [a, b, c, d] = [0, 1, 2, 3].map((i) => hex(frames.at(index, FIRST_WORD_COLUMN + i), 4));
  return frames.at(index, 1) === NORMAL32
    ? `n32 ${b}${a} ${d}${c}`
    : `xfer ${a} ${b} c=${c} d=${d}`;
}

/**
 * Several seats make one capture only if each shows a single LED; otherwise they are views of the
 * same exchange, or have nothing to do with each other.
 * @param {Source[]} sources
 */
const canMerge = (sources) =>
  sources.length > 1 && sources.every((s) => s.litLanes.length === 1 && s.frames.length === 0);

/**
 * The text of an .edges file.
 * @param {Source[]} sources one, or several that can merge
 * @param {number} origin
 */
function edgesFile(sources, origin) {
  const lanes = sources.flatMap((source) => source.litLanes);
  const sidesClash = new Set(lanes.map((lane) => lane.side)).size < lanes.length;
  const tracks = [
    ...lanes.map(({ edges, seat, side }) => ({ series: edges, side: sidesClash ? seat : side })),
    { series: sources[0].frames, side: -1 },
  ].map((track) => ({ ...track, next: 0 }));
  const timeOf = (/** @type {(typeof tracks)[0]} */ { series, next }) =>
    next < series.length ? series.at(next) : Infinity;
  const lines = ["# format: ir-edges 1", "# columns: time_ns side level (1 = LED on)"];
  for (;;) {
    const track = tracks.reduce((a, b) => (timeOf(b) < timeOf(a) ? b : a));
    const time = Math.round(timeOf(track) - origin);
    if (time === Infinity) return new Blob([lines.join("\n"), "\n"], { type: "text/plain" });
    const index = track.next++;
    if (track.side < 0) lines.push(`${transfer(track.series, index)} t_ns=${time}`);
    else lines.push(`${time} ${letter(track.side)} ${1 - (index % 2)}`);
  }
}

/** @param {Blob} edges */
async function asVcd(edges) {
  const response = await fetch("/api/vcd", { method: "POST", body: edges });
  if (!response.ok) throw new Error(await response.text());
  return response.blob();
}

/**
 * @param {Recording} recording
 * @param {string} name of the file, without an extension
 */
export function downloadMenu(recording, name) {
  const problem = h("p", { class: "error", role: "alert" });
  const choices = h("div", { class: "choices" });
  const menu = h("details", { class: "menu" }, h("summary", {}, "Download"), choices);

  /**
   * @param {Source[]} sources
   * @param {string} file
   */
  async function download(sources, file) {
    try {
      const edges = edgesFile(sources, Math.min(recording.origin, recording.start));
      save(file.endsWith(".vcd") ? await asVcd(edges) : edges, file);
      menu.open = false;
    } catch (error) {
      problem.textContent = `The relay made no VCD; .edges works without it. ${error}`;
    }
  }

  /**
   * @param {string} title
   * @param {Source[]} sources
   * @param {string} suffix
   */
  function choice(title, sources, suffix) {
    const offer = (/** @type {string} */ text, /** @type {string} */ extension) =>
      button(text, () => download(sources, `${name}${suffix}.${extension}`), {
        "aria-label": `${title} as ${text}`,
      });
    return h("div", {}, h("span", {}, title), offer(".edges", "edges"), offer("VCD", "vcd"));
  }

  menu.ontoggle = () => {
    const sources = recording.sources.filter((source) => source.hasSignal);
    const seats = sources.length > 1 ? sources : [];
    fill(
      choices,
      (sources.length === 1 || canMerge(sources)) && choice("Everything", sources, ""),
      ...seats.map((s) => choice(`Seat ${letter(s.seat)}`, [s], `-${letter(s.seat)}`)),
      hint(sources.length > 0 ? "VCD opens in PulseView and GTKWave." : "There is no signal yet."),
      fill(problem),
    );
  };
  menu.onkeydown = ({ key }) => void (key === "Escape" && (menu.open = false));
  return menu;
}
