// Which models answer a question, and which question the columns' roles lead to. All of it is read from the catalogue.

import { catalogue } from "../lib/catalogue.js";

/** For those who know a model by its name. It also holds any model that answers no question. */
export const ALL_MODELS = { value: "*", label: "All models", help: "Every model, whatever it answers." };

/** @param {string} question */
export const modelsFor = (question) =>
  catalogue.models.filter(({ questions }) => question === ALL_MODELS.value || questions.includes(question));

/**
 * Whether a model takes all these roles while its other options have their defaults.
 * @param {Model} model
 * @param {string[]} roles Options such as `inputs`.
 */
export function canUse(model, roles) {
  const settings = catalogue.complete(({ name }) => (name === "model" ? model.name : undefined));
  return roles.every((role) => role in settings);
}

/**
 * The first question with the largest share of models that take these roles.
 * @param {string[]} roles
 */
export function questionFor(roles) {
  const able = catalogue.models.filter((model) => canUse(model, roles));
  const shares = catalogue.questions.map(({ value }) => {
    const models = modelsFor(value);
    return models.filter((model) => able.includes(model)).length / Math.max(1, models.length);
  });
  return catalogue.questions[shares.indexOf(Math.max(...shares))].value;
}

/**
 * The first of a question's models that takes these roles, if any does.
 * @param {string} question
 * @param {string[]} roles
 */
export const modelFor = (question, roles) => modelsFor(question).find((model) => canUse(model, roles));
