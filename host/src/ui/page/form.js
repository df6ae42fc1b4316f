// @ts-check
// Draws a form, and keeps it up to date without disturbing the field that is being typed in.

import { describe, prose } from "./notices.js";
import { edit } from "./server.js";
import { store } from "./store.js";
import { startsWith } from "./toml.js";

/** @import {Field, Form} from "./types.js" */

class FieldView {
  error = html("p", { class: "error" });
  /** Why the last value was not taken. */
  refusal = "";
  /** The values that the server has yet to answer. */
  waiting = 0;
  gesture = crypto.randomUUID();

  /** @param {Field} field */
  constructor(field) {
    this.field = field;
    const attributes = { "data-field": field.key, spellcheck: "false", autocomplete: "off" };
    /** @type {HTMLInputElement} */
    this.input = html(field.options ? "select" : "input", attributes);
    const waits = () =>
      field.isDeferred || field.options || (field.isKept && !this.input.value.trim());
    this.input.addEventListener("input", () => waits() || this.commit());
    this.input.addEventListener("change", () => waits() && this.commit());
    this.input.addEventListener("focus", () => (this.gesture = crypto.randomUUID()));
    this.hint = html("p", { class: "hint" });
    const label = html("label", {}, html("span", { title: field.label }, field.label), this.input);
    this.element = html("div", { class: "field" }, label, this.hint, this.error);
  }

  async commit() {
    const { field, input } = this;
    const value = input.value.trim();
    const turn = ++this.waiting;
    try {
      await edit(
        (level) => (turn === this.waiting ? this.field.edits(value, level) : []),
        this.gesture,
      );
      this.refusal = "";
      field.done?.(value);
    } catch (error) {
      this.refusal = error instanceof Error ? error.message : String(error);
    }
    if (turn === this.waiting) this.waiting = 0;
    this.show(this.field, this.problem);
  }

  /** @type {(field: Field, problem?: string) => void} */
  show(field, problem) {
    const { input } = this;
    const hasChanged = field.value !== this.field.value;
    this.field = field;
    this.problem = problem;
    const options = JSON.stringify(field.options);
    if (field.options && options !== input.dataset.options) {
      input.dataset.options = options;
      input.replaceChildren(
        ...field.options.map(([value, label]) => html("option", { value }, label)),
      );
    }
    const isTypedIn = !field.options && document.activeElement === input;
    if (!this.waiting && (hasChanged || !(isTypedIn || (this.refusal && !field.options)))) {
      if (input.value.trim() !== field.value) input.value = field.value;
      if (hasChanged) this.refusal = "";
    }
    input.placeholder = field.placeholder ?? "";
    input.disabled = !store.level.isEditable;
    this.hint.replaceChildren(...prose(field.hint ?? ""));
    this.error.replaceChildren(...prose(this.refusal || problem || ""));
    input.setAttribute("aria-invalid", String(Boolean(this.refusal || problem)));
    if (problem) this.element.closest("details")?.setAttribute("open", "");
  }
}

export class FormView {
  element = html("div", { class: "form" });
  error = html("p", { class: "error" });
  /** @type {Map<string, FieldView>} */
  fields = new Map();
  key = "";
  layout = "";

  /** @param {Form} form */
  show(form) {
    const fields = form.sections.flatMap((section) => section.fields);
    const kinds = fields.map(({ key, options }) => [key, Boolean(options)]);
    const layout = JSON.stringify([form.key, form.title, form.subtitle, kinds, form.actions]);
    if (layout !== this.layout) this.build(form);
    this.layout = layout;
    const problem = store.check?.problem;
    const text =
      problem && startsWith(problem.path, form.path) && form.path.length ? describe(problem) : "";
    // A parameter that is missing has no place in the text, but the message names it.
    const named = text ? `params.${text.match(/parameter `([^`]*)`/)?.[1]}` : undefined;
    const blamed =
      fields.findLast(({ path }) => path && startsWith(problem?.path, path)) ??
      fields.find(({ key }) => key === named);
    this.error.replaceChildren(...prose(blamed ? "" : text));
    for (const field of fields) {
      this.fields
        .get(field.key)
        ?.show(field, problem && field === blamed ? describe(problem) : undefined);
    }
  }

  /** @param {Form} form */
  build(form) {
    const kept = form.key === this.key ? this.fields : new Map();
    const focused = [...kept.values()].find(({ input }) => input === document.activeElement);
    this.fields = new Map();
    /** @param {Field} field */
    const draw = (field) => {
      const old = kept.get(field.key);
      const view = old && !old.field.options === !field.options ? old : new FieldView(field);
      this.fields.set(field.key, view);
      return view.element;
    };
    const sections = form.sections
      .filter(({ fields }) => fields.length)
      .map(({ title, fields }) => {
        const rare = fields.filter((it) => it.isRare);
        const more = html(
          "details",
          {},
          html("summary", {}, `${rare.length} more`),
          ...rare.map(draw),
        );
        const usual = fields.filter((it) => !it.isRare).map(draw);
        return html(
          "fieldset",
          {},
          title ? html("legend", {}, title) : null,
          ...usual,
          rare.length ? more : null,
        );
      });
    const buttons = form.actions.map(([label, act]) => button(label.toLowerCase(), label, act));
    const title = html("h2", {}, form.title, html("small", {}, form.subtitle ?? ""));
    this.element.replaceChildren(
      html("div", { class: "heading" }, title, ...buttons),
      html("p", { class: "doc" }, ...prose(form.doc ?? "")),
      this.error,
      ...sections,
    );
    if (form.key !== this.key) this.element.scrollTop = 0;
    this.key = form.key;
    focused?.element.closest("details")?.setAttribute("open", "");
    focused?.input.focus();
  }
}
