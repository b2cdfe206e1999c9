// A Chip Gate in the hand: pick a chip, tap or hold it, and see the distant game read it.
import {
  button,
  field,
  fileButton,
  fill,
  form,
  h,
  hint,
  padded,
  panel,
  select,
  setText,
} from "./dom.js";
import { count, seatNames } from "./format.js";
import { Catalogue, GATES, readChipList } from "./gate_chips.js";
import { Feeder } from "./gate_feeder.js";
import { recall, remember } from "./storage.js";

/** @import { Visit } from "./room.js" */

const LOG_LENGTH = 8;

export class Gate {
  #catalogue = new Catalogue(GATES[0]);
  /** The chip that the display shows, or 0. */
  #chip = 0;

  #sentence = h("p", { class: "sentence", role: "status" });
  #number = h("strong", {});
  #fate = h("p", { role: "status" });
  #display = h("div", { class: "slot" });
  #name = h("input", { placeholder: "Name it", "aria-label": "Name of this chip", maxlength: 40 });
  #star = button("", () => this.#edit(() => this.#catalogue.toggleFavourite(this.#chip)));
  #release = button("Take it out", () => this.feeder.release(), { class: "primary" });
  #search = h("input", { type: "search", autocomplete: "off", placeholder: "304" });
  #hold = h("input", { type: "checkbox" });
  #problem = h("p", { class: "error", role: "alert" });
  #kind = select([
    ["0", "Whichever the game needs"],
    ...GATES.map((g) => /** @type {[string, string]} */ ([`${g.kind}`, `${g.title} (${g.game})`])),
  ]);
  #folder = h("div", { class: "chips" });
  #results = h("div", { class: "chips results" });
  #model = h("span", { class: "tally" });
  #log = h("ol", { class: "log" });
  #imported = h("p", { class: "hint", role: "status" });

  /** @param {Visit} visit */
  constructor(visit) {
    const name = recall("name", "");
    this.feeder = new Feeder(visit.place, name, () => {
      this.#show();
      visit.onPresence();
    });
    this.client = this.feeder.client;
    this.element = h(
      "div",
      { class: "pad" },
      this.#sentence,
      h("div", { class: "stack" }, this.#slotPanel(), panel("Folder", [], this.#folder)),
      h(
        "div",
        { class: "stack" },
        panel("Chips", [this.#model], this.#results),
        this.#settingsPanel(name),
      ),
      panel("Sent", [], this.#log),
    );
    this.element.onkeydown = ({ key }) => void (key === "Escape" && this.feeder.release());
    this.#search.oninput = () => this.#list();
    this.#name.onchange = () =>
      this.#edit(() => this.#catalogue.rename(this.#chip, this.#name.value));
    this.#list();
    this.#show();
  }

  #slotPanel() {
    fill(this.#display, this.#number, h("div", {}, this.#fate, this.#release));
    return panel(
      "Slot",
      [],
      padded(
        this.#display,
        form(
          () => this.#insertTyped(),
          field("Chip number or name", this.#search),
          h("button", { class: "primary" }, "Insert"),
        ),
        this.#problem,
        h("label", { class: "check" }, this.#hold, "Hold chips in the slot, rather than tap them"),
        h("div", { class: "row keep" }, this.#name, this.#star),
      ),
    );
  }

  /** @param {string} name */
  #settingsPanel(name) {
    const sender = h("input", { value: name, maxlength: 24, autocomplete: "nickname" });
    sender.onchange = () => {
      remember("name", (this.client.joining.name = sender.value.trim()));
      this.client.connect();
    };
    this.#kind.onchange = () => {
      this.feeder.setKind(Number(this.#kind.value));
      this.#show();
    };
    const importNames = async (/** @type {File} */ file) => {
      const list = await readChipList(file);
      if ("error" in list) {
        setText(this.#imported, `${file.name} was not imported: ${list.error}`);
        return;
      }
      this.#catalogue.addNames(list.chips);
      const remark = list.remark && ` Note: ${list.remark}.`;
      setText(
        this.#imported,
        `Took ${count(list.chips.length, "name")} from ${file.name}.${remark}`,
      );
      this.#list();
    };
    this.#imported.textContent = "One name a line, starting with chip 1; or lines of “ID NAME”.";
    return panel(
      "Set-up",
      [],
      padded(
        field("Gate", this.#kind),
        field("Your name, which the player sees", sender),
        fileButton("Import chip names…", importNames),
        this.#imported,
      ),
    );
  }

  /** @param {() => void} change to the catalogue */
  #edit(change) {
    change();
    this.#list();
    this.#show();
  }

  #insertTyped() {
    const { exact, found } = this.#catalogue.search(this.#search.value);
    const chip = exact || (found.length === 1 && found[0]);
    if (chip) this.#insert(chip);
    else setText(this.#problem, "Type a number from 1 to 65535, or pick a chip from the list.");
    this.#search.select();
  }

  /** @param {number} chip */
  #insert(chip) {
    this.#chip = chip;
    this.#name.value = this.#catalogue.names[chip] ?? "";
    fill(this.#problem);
    if (this.feeder.holding === chip && this.#hold.checked) this.feeder.release();
    else this.feeder.insert(chip, this.#hold.checked);
  }

  /** @param {number} chip */
  #tile(chip) {
    const name = this.#catalogue.names[chip];
    const label = `Chip ${chip}${name ? `, ${name}` : ""}`;
    return h(
      "button",
      { type: "button", value: chip, "aria-label": label, onclick: () => this.#insert(chip) },
      h("strong", {}, `${chip}`),
      name && h("span", {}, name),
    );
  }

  #list() {
    const { folder } = this.#catalogue;
    const { found } = this.#catalogue.search(this.#search.value);
    const empty = hint("Insert a chip, then keep it here for next time.");
    fill(this.#folder, ...folder.map((chip) => this.#tile(chip)), folder.length === 0 && empty);
    const none = hint("No chip has that name. Name chips as you use them, or import a list.");
    fill(this.#results, ...found.map((chip) => this.#tile(chip)), found.length === 0 && none);
  }

  #describeGate() {
    const { players, chip, holder } = this.feeder.slot;
    if (this.client.presence !== "online") return "Not connected to the gate.";
    if (chip && !this.feeder.holding)
      return `${holder || "Someone"} is holding chip ${chip} in the slot.`;
    if (!players) return "No game is listening yet. Chips wait a little for one to join.";
    return `Chips go to the game in ${seatNames(players)}.`;
  }

  #show() {
    const { sent, slot, holding } = this.feeder;
    const kind = Number(this.#kind.value) || slot.kind;
    const gate = GATES.find((known) => known.kind === kind) ?? this.#catalogue.gate;
    if (gate !== this.#catalogue.gate) {
      this.#catalogue = new Catalogue(gate);
      this.#list();
    }
    setText(this.#sentence, this.#describeGate());
    setText(this.#model, `of the ${gate.title}`);
    setText(this.#number, this.#chip ? `${this.#chip}` : "—");
    setText(this.#fate, sent[0]?.text ?? "Type a chip's number, or tap it in the list.");
    this.#display.dataset.fate = sent[0]?.fate ?? "";
    this.#release.hidden = !holding;
    this.#name.disabled = this.#star.disabled = !this.#chip;
    setText(
      this.#star,
      this.#catalogue.folder.includes(this.#chip) ? "★ Remove" : "☆ Keep in folder",
    );
    // The slot may have scrolled out of sight, so the chip's own tile tells its fate too.
    for (const tile of this.element.querySelectorAll(".chips button")) {
      const latest = tile.getAttribute("value") === `${sent[0]?.chip}`;
      tile.setAttribute("data-fate", latest ? sent[0].fate : "");
    }
    const entries = sent
      .slice(0, LOG_LENGTH)
      .map(({ chip, fate, text }) =>
        h("li", { "data-fate": fate }, h("strong", {}, `${chip}`), text),
      );
    fill(
      this.#log,
      ...entries,
      sent.length === 0 && h("li", {}, hint("No chip has been sent yet.")),
    );
  }
}
