// A waveform above its list of units: choosing a unit in either shows it in the other.
import { h } from "./dom.js";
import { downloadMenu } from "./download.js";
import { UnitList } from "./unit_list.js";
import { Waveform } from "./waveform.js";

export class Analyser {
  /**
   * @param {import("./recording.js").Recording} recording
   * @param {string} name for downloads
   * @param {boolean} grows whether it is a room's, and not a capture
   */
  constructor(recording, name, grows) {
    this.waveform = new Waveform(recording, grows, [downloadMenu(recording, name)]);
    this.list = new UnitList(recording, () => this.waveform.live);
    this.waveform.onChoose = (unit) => this.list.show(unit);
    this.waveform.onLive = () => this.list.follow();
    this.list.onChoose = (unit) => this.waveform.show(unit);
    this.element = h("div", { class: "analyser" }, this.waveform.element, this.list.element);
    if (!grows) this.waveform.showAll();
  }

  /** Call this when the recording has changed. */
  refresh() {
    this.waveform.update();
    this.list.refresh();
  }
}
