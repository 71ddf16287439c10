// Choosing a model: first the user's question, and then one of the few models that answer it.

import { catalogue } from "../lib/catalogue.js";
import { fill, h } from "../lib/dom.js";
import { listed } from "../lib/format.js";
import { inPageWords } from "../lib/wording.js";
import { ALL_MODELS, canUse, modelFor, modelsFor } from "./questions.js";

/**
 * @param {import("./draft.js").Draft} draft
 * @param {() => void} changed
 */
export function modelChooser(draft, changed) {
  /** @type {Map<string, Model>} The arrow keys choose each question that they pass, which must not cost a choice. */
  const lastModels = new Map();
  const chosenModel = () => catalogue.modelOf(draft.settings());

  /** @param {string} question */
  function ask(question) {
    lastModels.set(draft.question(), chosenModel());
    const models = modelsFor(question);
    if (!models.includes(chosenModel())) {
      const model = lastModels.get(question) ?? modelFor(question, draft.markedRoles()) ?? models[0];
      draft.enter("model", model.name);
    }
    draft.ask(question);
    changed();
  }

  /** @param {Model} model It may answer other questions too, and the list must not change under the user's hand. */
  function choose(model) {
    draft.ask(draft.question());
    draft.enter("model", model.name);
    changed();
  }

  const questions = [...catalogue.questions, ALL_MODELS]
    .filter(({ value }) => modelsFor(value).length > 0)
    .map(({ value, label, help }) => {
      const radio = h("input", { type: "radio", name: "question", value, title: help, change: () => ask(value) });
      return { help, radio, element: h("label", {}, radio, label) };
    });
  const models = catalogue.models.map((model) => {
    const [value, id] = [model.name, `model-${model.name}`];
    const names = { "aria-labelledby": id, "aria-describedby": `${id}-hint` };
    const radio = h("input", { type: "radio", name: "model", value, ...names, change: () => choose(model) });
    const text = [h("span", { id }, model.label), h("small", { id: `${id}-hint` }, inPageWords(model.help))];
    return { model, radio, element: h("label", {}, radio, text) };
  });
  const [asked, reason] = [h("p", { id: "question-asked" }), h("small", { role: "status" })];

  /** Why the form has left the usual model, if it has done so by itself. */
  function whyChosen() {
    if (draft.hasChosenModel()) return "";
    const beyond = draft.markedRoles().filter((role) => !canUse(catalogue.models[0], [role]));
    if (beyond.length === 0 || !canUse(chosenModel(), beyond)) return "";
    const labels = beyond.map((role) => catalogue.option(role)?.label.toLowerCase() ?? role);
    return `“${chosenModel().label}” is chosen because you have marked ${listed(labels)}.`;
  }

  function refresh() {
    const [question, chosen, why] = [draft.question(), chosenModel(), whyChosen()];
    for (const { help, radio } of questions) {
      radio.checked = radio.value === question;
      if (radio.checked) fill(asked, help);
    }
    for (const { model, radio, element } of models) {
      radio.checked = model === chosen;
      element.hidden = !modelsFor(question).includes(model);
    }
    // A screen reader says a status again whenever it is written.
    if (reason.textContent !== why) fill(reason, why);
  }

  const element = h(
    "div",
    { class: "whole chooser", "data-option": "model" },
    h(
      "fieldset",
      { role: "radiogroup" },
      h("legend", {}, "What do you want to know?"),
      h("div", { class: "questions" }, ...questions.map(({ element }) => element)),
    ),
    asked,
    h(
      "div",
      { class: "models", role: "radiogroup", "aria-label": "Model", "aria-describedby": asked.id },
      models.map(({ element }) => element),
    ),
    reason,
  );
  const focus = () => models.find(({ radio }) => radio.checked)?.radio.focus({ preventScroll: true });
  return { element, refresh, focus };
}
