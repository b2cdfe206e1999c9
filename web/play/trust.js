// Asks for trust when the endpoint needs it, once for each company.
import { CompanyQuestion } from "./company_question.js";

/** @import { Status } from "./messages.js" */

export class Trust {
  /** The endpoint's last sentence on what the guard cannot do, or has stopped. */
  cause = "";
  #question = new CompanyQuestion(
    (names) => ({
      title: `Do you trust ${names} with your save?`,
      body: [
        this.cause,
        `The guard checks all that another game sends to yours. Without it, ${names} could ` +
          "change or ruin your save, as between two real consoles.",
        "Say yes only to someone you know. It holds until they or you leave the room.",
      ],
      no: "No, keep the guard",
      yes: "Yes, I trust them",
    }),
    (trusts) => {
      if (trusts) this.answer(true);
    },
  );

  /** @param {(trusts: boolean) => void} answer */
  constructor(answer) {
    this.answer = answer;
  }

  /** @param {Status | undefined} status nothing once the game is off */
  follow(status) {
    this.#question.follow(status, !!status?.asksForTrust);
  }

  ask() {
    this.#question.ask();
  }
}
