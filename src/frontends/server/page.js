// Sends the form as one record, and shows the prediction and its reasons. Whatever comes from a
// model or a user enters the page as a text node.

const MOST_BARS = 12;
const UNITS = {
  log_odds: "in log-odds",
  softmax_score: "in the class's score before the softmax",
  log: "in the logarithm of the prediction",
  probability: "in probability",
};
const number = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 });
const signed = new Intl.NumberFormat("en", { maximumSignificantDigits: 3, signDisplay: "exceptZero" });
const percent = new Intl.NumberFormat("en", { style: "percent", maximumFractionDigits: 1 });
let latest = 0;

function element(tag, className, ...children) {
  const node = Object.assign(document.createElement(tag), { className });
  node.append(...children);
  return node;
}

const $ = (selector) => document.querySelector(selector);
const fields = () => [...document.querySelectorAll("[data-column]")];
const bySize = (pairs) => pairs.toSorted((a, b) => Math.abs(b[1]) - Math.abs(a[1]));
const sum = (pairs) => pairs.reduce((total, [, value]) => total + value, 0);

// [label, value] pairs as bars, the largest first. The smallest are added up, so that none is lost.
function bars(pairs, noun, format, scale) {
  const shown = bySize(pairs);
  const rest = shown.splice(MOST_BARS);
  if (rest.length) shown.push([`${rest.length} other ${noun}`, sum(rest)]);
  scale ??= Math.max(...shown.map(([, value]) => Math.abs(value)));
  const rows = shown.map(([label, value]) => {
    const bar = element("div", value < 0 ? "bar against" : "bar");
    bar.style.width = `${(100 * Math.abs(value)) / (scale || 1)}%`;
    const cells = [element("td", "value", format.format(value)), element("td", "plot", bar)];
    return element("tr", "", element("th", "", label), ...cells);
  });
  return element("table", "", ...rows);
}

const REFUSALS = {
  401: "The password is no longer accepted. Load the page again.",
  404: "This model is no longer served.",
  503: "The server is busy. Try again in a moment.",
};

async function request(address, options) {
  const response = await fetch(new URL(address, location.origin + location.pathname), options).catch(() => {
    throw new Error("The server does not answer. Is it still running?");
  });
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({}));
  const { status } = response;
  throw Object.assign(new Error(REFUSALS[status] ?? `The server refused this: ${error ?? status}.`), { status });
}

// Sends what is typed in these fields, with the others as missing values.
async function post(route, chosen = fields()) {
  const cell = (field) => [field.dataset.column, (chosen.includes(field) && field.value) || null];
  const body = JSON.stringify([Object.fromEntries(fields().map(cell))]);
  const options = { method: "POST", headers: { "Content-Type": "application/json" }, body };
  return (await request(`models/${$("form").dataset.model}/${route}`, options)).json();
}

// If the model has been replaced, this puts its new form in place, with what is typed.
let drawn = $("#model")?.outerHTML;
async function follow() {
  const page = await (await request(`?model=${$("form").dataset.model}`)).text();
  const model = new DOMParser().parseFromString(page, "text/html").querySelector("#model");
  if (model.outerHTML === drawn) return;
  drawn = model.outerHTML;
  const typed = new Map(fields().map((field) => [field.dataset.column, field.value]));
  $("#model").replaceWith(model);
  for (const field of fields()) field.value = typed.get(field.dataset.column) ?? "";
}

function remark(field, text, isFault = false) {
  field.nextElementSibling.textContent = text;
  field.ariaInvalid = isFault;
}

function prediction(result) {
  const [value] = result.predictions;
  const text = typeof value === "number" ? number.format(value) : value;
  const nodes = [element("h2", "", $("form").dataset.target), element("p", "prediction", text)];
  for (const field of fields()) {
    const own = [...result.warnings, ...result.notes].filter((it) => it.columns.includes(field.dataset.column));
    remark(field, field.value ? own.map((it) => it.message).join("; ") : "");
  }
  nodes.push(...result.warnings.map((it) => element("p", "warning", it.message)));
  if (result.threshold) nodes.push(element("p", "", `The model's threshold is ${percent.format(result.threshold)}.`));
  if (result.probabilities) {
    nodes.push(bars(result.classes.map((name, at) => [name, result.probabilities[0][at]]), "classes", percent, 1));
  }
  return nodes;
}

function reasons({ reasons: [reason], contribution_scale }) {
  const typed = new Map(fields().map((field) => [field.dataset.column, field.value || "(missing)"]));
  const pairs = Object.entries(reason.contributions).map(([column, value]) => [`${column} = ${typed.get(column)}`, value]);
  const unit = UNITS[contribution_scale] ?? "in the units of the prediction";
  const towards = reason.class === null ? "" : `, towards “${reason.class}”`;
  const [from, to] = [reason.base, reason.base + sum(pairs)].map(number.format);
  const caption = `How far each column moves the model from its base of ${from} to ${to}, ${unit}${towards}.`;
  const parts = [element("h2", "", "Reasons"), element("p", "", caption), bars(pairs, "columns", signed)];
  return [Object.assign(element("div", "", ...parts), { id: "reasons" })];
}

// The server stops at the first cell that it cannot read, so each is tried alone.
async function faultyFields() {
  const filled = fields().filter((field) => field.value);
  const statuses = await Promise.all(filled.map((field) => post("predict", [field]).catch((it) => it.status)));
  return filled.filter((_, at) => statuses[at] === 422);
}

// Takes the answer away, and any that is still to come.
function clear() {
  $("#answer").replaceChildren();
  return ++latest;
}

document.addEventListener("input", ({ target }) => {
  clear();
  remark(target, "");
});

document.addEventListener("submit", async (event) => {
  event.preventDefault();
  const turn = clear();
  fields().forEach((field) => remark(field, ""));
  const show = (nodes) => {
    $("#answer").append(...nodes);
    $("#answer").children[1]?.scrollIntoView({ block: "nearest" });
    $("#answer").firstChild.scrollIntoView({ block: "nearest" });
  };
  try {
    await follow();
    const predicted = await post(`predict?proba=${$("form").dataset.proba}`);
    if (turn !== latest) return;
    show(prediction(predicted));
    const explained = await post("explain");
    if (turn === latest) $("#answer").append(...reasons(explained));
  } catch (error) {
    const faulty = error.status === 422 ? await faultyFields() : [];
    if (turn !== latest) return;
    for (const field of faulty) remark(field, `“${field.value}” cannot be read as ${field.dataset.expected}.`, true);
    show([element("p", "warning", faulty.length ? "Correct the marked fields." : error.message)]);
    faulty[0]?.focus();
  }
});
