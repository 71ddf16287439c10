// The controls of the options that apply: the usual ones in front, and the rest folded away.

import { catalogue, isSame, isSet } from "../lib/catalogue.js";
import { arrange, fill, h } from "../lib/dom.js";
import { brief, hintFor, JOB_LABELS } from "../lib/wording.js";
import { modelChooser } from "./chooser.js";
import { CONTROLS } from "./controls.js";
import { LABEL_CONTROLS } from "./labels.js";

/** @type {Record<string, string>} By section of the catalogue. */
const FOLDS = {
  comparison: "Who is compared with whom",
  inference: "How sure the scores are, and why they differ",
  technology: "Further assumptions",
  columns: "More about the columns",
  procedure: "Procedure and solver",
  job: "Name, detail and sharing",
};

/** @type {Record<string, string>} What a user must know before choosing, in place of an option's help. */
const CAUTIONS = {
  shared:
    "Its results reveal the units' names and every value in the columns that it uses, even if the data is not " +
    "shared. They also name the units of a reference. Other columns stay private.",
};

/** These list the inputs and outputs, or speak of their roles, so they are built anew when a role changes. */
const BY_VARIABLE = ["variables", "input_prices", "output_prices", "steps", "by_variable", "records"];

/**
 * Where an option's control stands: beside the roles, in front, or in its section's fold.
 * @param {Option} option
 * @param {Offer} offer
 */
function placeOf({ section, control }, { required }) {
  if (section === "columns" && control === "column") return "roles";
  const shapesTheModel = control === "choice" && (section === "technology" || section === "comparison");
  return section === "model" || required || shapesTheModel ? "front" : section;
}

/** @param {Option} option */
const hintOf = ({ name, label, help }) => CAUTIONS[name] ?? hintFor(label, help);

/**
 * @param {import("./draft.js").Draft} draft
 * @param {import("./controls.js").Sources} sources
 * @param {() => void} changed
 */
export function optionForm(draft, sources, changed) {
  const places = Object.fromEntries(
    ["roles", "front", ...Object.keys(FOLDS)].map((place) => [place, h("div", { class: "fields" })]),
  );
  const folds = Object.entries(FOLDS).map(([place, title]) => {
    const contents = h("small");
    return { place, contents, element: h("details", {}, h("summary", {}, title, contents), places[place]) };
  });
  /** @type {Map<string, { basis: string, element: HTMLElement }>} A control is kept, and so keeps the keyboard. */
  const built = new Map();
  const chooser = modelChooser(draft, changed);

  /** @param {string} name */
  const reporter = (name) => (/** @type {unknown} */ value) => {
    draft.enter(name, value);
    changed();
  };

  /**
   * @param {Option} option
   * @param {Offer} offer
   * @param {Settings} settings
   */
  function controlFor(option, offer, settings) {
    const { name, control } = option;
    if (name === "model") {
      chooser.refresh();
      built.set(name, { basis: "", element: chooser.element });
      return chooser.element;
    }
    const choices = option.choices.filter(({ value }) => !catalogue.rulesOut(option, value, settings));
    const basis = JSON.stringify([
      offer,
      choices,
      control === "settings" && settings.model,
      control === "records" && catalogue.measureOf(settings).abilities,
      control === "records" && draft.takesInputs(),
      BY_VARIABLE.includes(control) && draft.variables().map((column) => [column, draft.roleOf(column)]),
    ]);
    const known = built.get(name);
    if (known?.basis === basis) return known.element;
    const report = reporter(name);
    const asking = { option, offer, choices, value: settings[name], hint: hintOf(option), report, draft, sources };
    const element = CONTROLS[control](asking);
    element.hidden = choices.length === 1 && offer.default != null;
    element.dataset.option = name;
    built.set(name, { basis, element });
    return element;
  }

  function tagsAndNote() {
    const values = draft.labels();
    return Object.entries(JOB_LABELS).map(([name, label]) => {
      const element = built.get(name)?.element ?? LABEL_CONTROLS[name](values[name], reporter(name));
      built.set(name, { basis: "", element });
      return { label, isChosen: name in values, place: "job", element };
    });
  }

  /** Shows the options that apply now. */
  function refresh() {
    const settings = draft.settings();
    const asked = catalogue.options.flatMap((option) => {
      const offer = catalogue.offer(option, settings);
      if (!offer || option.name === "dataset" || catalogue.roles().includes(option)) return [];
      // A job that is rerun has the service's own number of threads.
      const isChosen =
        option.name !== "threads" && isSet(settings[option.name]) && !isSame(settings[option.name], offer.default);
      const element = controlFor(option, offer, settings);
      return { label: brief(option.label), isChosen, place: placeOf(option, offer), element };
    });
    asked.push(...tagsAndNote());
    /** @param {string} place */
    const within = (place) => asked.filter((entry) => entry.place === place);
    for (const [place, container] of Object.entries(places)) {
      arrange(
        container,
        within(place).map(({ element }) => element),
      );
    }
    for (const { place, contents, element } of folds) {
      const chosen = within(place).filter(({ isChosen }) => isChosen);
      const labels = (chosen.length > 0 ? chosen : within(place)).map(({ label }) => label);
      fill(contents, chosen.length > 0 && "In use: ", labels.join(" · "));
      contents.className = chosen.length > 0 ? "in-use" : "";
      element.hidden = labels.length === 0;
    }
  }

  /**
   * Opens the folds that hold these options, and marks their controls and no others.
   * @param {string[]} names
   */
  function pointAt(names) {
    for (const [name, { element }] of built) {
      element.classList.toggle("at-fault", names.includes(name));
      if (names.includes(name)) element.closest("details")?.setAttribute("open", "");
    }
  }

  const element = h(
    "div",
    {},
    folds.map((fold) => fold.element),
  );
  // The browser cannot show what is wrong with a control that is folded away.
  for (const container of [places.front, element]) {
    container.addEventListener(
      "invalid",
      ({ target }) => /** @type {Element} */ (target).closest("details")?.setAttribute("open", ""),
      true,
    );
  }

  return {
    besideRoles: places.roles,
    front: places.front,
    folds: element,
    refresh,
    pointAt,
    focusModel: chooser.focus,
    /** After the draft was changed by something other than these controls. */
    forget: () => built.clear(),
  };
}
