// Sends the form as one record, and shows the prediction and its reasons. Whatever comes from a
// model or a user enters the page as a text node.

const MOST_BARS = 12;
const form = document.querySelector("form");
const answer = document.querySelector("#answer");
const number = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 });
const signed = new Intl.NumberFormat("en", { maximumSignificantDigits: 3, signDisplay: "exceptZero" });
const percent = new Intl.NumberFormat("en", { style: "percent", maximumFractionDigits: 1 });
let latest = 0;

function element(tag, className, ...children) {
  const node = Object.assign(document.createElement(tag), { className });
  node.append(...children);
  return node;
}

// The largest of the [label, value] pairs, as bars whose full length stands for `scale`.
function bars(pairs, scale, format) {
  const largest = pairs.toSorted((a, b) => Math.abs(b[1]) - Math.abs(a[1])).slice(0, MOST_BARS);
  const rows = largest.map(([label, value]) => {
    const bar = element("div", value < 0 ? "bar against" : "bar");
    bar.style.width = `${(100 * Math.abs(value)) / (scale || 1)}%`;
    const cells = [element("td", "value", format.format(value)), element("td", "plot", bar)];
    return element("tr", "", element("th", "", label), ...cells);
  });
  return element("table", "", ...rows);
}

async function post(route, record) {
  const response = await fetch(`${form.dataset.route}/${route}`, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify([record]),
  });
  const result = await response.json();
  if (!response.ok) throw new Error(result.error);
  return { ...result, warning: decodeURIComponent(response.headers.get("Mlshop-Warning") ?? "") };
}

async function prediction(record) {
  const result = await post(`predict?proba=${form.dataset.proba}`, record);
  const [value] = result.predictions;
  const text = typeof value === "number" ? number.format(value) : value;
  const nodes = [element("h2", "", form.dataset.target), element("p", "prediction", text)];
  if (result.warning) nodes.push(element("p", "warning", result.warning));
  if (result.probabilities) {
    nodes.push(bars(result.classes.map((name, at) => [name, result.probabilities[0][at]]), 1, percent));
  }
  return nodes;
}

async function reasons(record) {
  const result = await post("explain", record);
  const [reason] = result.reasons;
  const pairs = Object.entries(reason.contributions).map(([column, value]) => [
    `${column} = ${record[column] ?? "(missing)"}`,
    value,
  ]);
  const towards = reason.class === null ? "" : `, towards “${reason.class}”`;
  const caption = `How far each column moves the model from its base of ${number.format(reason.base)}${towards}.`;
  const scale = Math.max(...pairs.map(([, value]) => Math.abs(value)));
  const parts = [element("h2", "", "Reasons"), element("p", "", caption), bars(pairs, scale, signed)];
  return [Object.assign(element("div", "", ...parts), { id: "reasons" })];
}

form?.addEventListener("submit", async (event) => {
  event.preventDefault();
  const turn = ++latest;
  const read = (field) => (field.value === "" ? null : field.type === "number" ? field.valueAsNumber : field.value);
  const fields = [...form.querySelectorAll("[data-column]")];
  const record = Object.fromEntries(fields.map((field) => [field.dataset.column, read(field)]));
  const nodes = [];
  const show = (more) => turn === latest && nodes.push(...more) && answer.replaceChildren(...nodes);
  try {
    show(await prediction(record));
    show(await reasons(record));
  } catch (error) {
    show([element("p", "warning", error.message)]);
  }
});
