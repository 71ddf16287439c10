// Shown in place of any view when the service asks for a token.

import { token } from "../lib/api.js";
import { field, h } from "../lib/dom.js";

/**
 * @param {() => void} resume Shows the view that was asked for.
 * @returns {View}
 */
export function signInView(resume) {
  const wasRefused = token.get() !== null;
  token.discard();
  const secret = h("input", { type: "password", required: true, autofocus: true, pattern: "\\s*[!-~]+\\s*" });
  const lasting = h("input", { type: "checkbox" });

  /** @param {SubmitEvent} event */
  function submit(event) {
    event.preventDefault();
    token.set(secret.value.trim(), lasting.checked);
    resume();
  }

  const content = h(
    "form",
    { class: "card sign-in", submit },
    h("h1", {}, "Sign in"),
    h(
      "p",
      { class: "muted" },
      "Whoever runs this service makes tokens with ",
      h("code", {}, "hullmark token add"),
      ".",
    ),
    wasRefused &&
      h("p", { class: "notice error", role: "alert" }, "That token is not valid. It may have been revoked."),
    field("Token", secret),
    h("label", { class: "check" }, lasting, "Stay signed in on this device"),
    h("button", { class: "button primary" }, "Sign in"),
  );
  return { title: "Sign in", content };
}
