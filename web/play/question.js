// Asks the player something that needs an answer, such as consent.
import { button, h } from "../dom.js";

/** @import { Child } from "../dom.js" */

/**
 * @typedef {object} Question
 * @property {string} title
 * @property {Child[]} body a string becomes a paragraph; a control may be read afterwards
 * @property {string} no the answer that changes nothing, which Enter and Escape give
 * @property {string} yes
 * @property {AbortSignal} [signal] withdraws the question, which counts as no
 */

/**
 * @param {Question} question
 * @returns {Promise<boolean>}
 */
export function ask({ title, body, no, yes, signal }) {
  /** @type {HTMLDialogElement} */
  const dialog = h(
    "dialog",
    { class: "question", "aria-label": title },
    h("h2", {}, title),
    ...body.map((part) => (typeof part === "string" ? h("p", {}, part) : part)),
    h(
      "div",
      { class: "row" },
      button(no, () => dialog.close(), { class: "primary", autofocus: true }),
      button(yes, () => dialog.close("yes")),
    ),
  );
  signal?.addEventListener("abort", () => dialog.close());
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    };
  });
}
